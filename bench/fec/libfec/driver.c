/* Times libfec's decode_rs_ccsds and nothing else.
 *
 * Usage: driver COUNT FILL
 * Reads COUNT codewords of 255 - FILL bytes, and writes them back corrected.
 * Then it writes one line: the nanoseconds taken and the symbols corrected.
 */
#include <fec.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static long long nanoseconds(void) {
    struct timespec t;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
    return t.tv_sec * 1000000000LL + t.tv_nsec;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: driver COUNT FILL\n", stderr);
        return 2;
    }
    size_t count = strtoul(argv[1], NULL, 10);
    int fill = atoi(argv[2]);
    size_t length = 255 - fill;
    unsigned char *words = calloc(count, length);
    if (words == NULL || fread(words, length, count, stdin) != count) {
        fputs("cannot read the codewords\n", stderr);
        return 1;
    }

    long long corrected = 0, start = nanoseconds();
    for (size_t i = 0; i < count; i++) {
        int n = decode_rs_ccsds(words + i * length, NULL, 0, fill);
        if (n < 0) {
            fprintf(stderr, "codeword %zu is uncorrectable\n", i);
            return 1;
        }
        corrected += n;
    }
    long long elapsed = nanoseconds() - start;

    fwrite(words, length, count, stdout);
    printf("%lld %lld\n", elapsed, corrected);
    return fflush(stdout) != 0;
}
