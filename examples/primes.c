// The primes below n, by the sieve of Eratosthenes, with the course extensions.
int crossed[1000000];

void main(int n) {
  for (int i = 2; i < n; i++) {
    if (crossed[i]) continue;
    print i;
    for (int j = i + i; j < n; j += i) crossed[j] = true;
  }
  println;
}
