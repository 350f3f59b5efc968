void Main() {}
