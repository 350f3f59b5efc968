/* outer /* inner */
void main() {}
