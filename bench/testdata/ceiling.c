// The ceiling of one core: bare ATC with every size known to the compiler, and no checks,
// counts or means. Its argument is the chance of loss, and it prints trial-rounds a second.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define NODES 50
#define DEGREE 4
#define DIMENSION 4
#define TRIALS 96
#define ROUNDS 5000

typedef double row[TRIALS];

static row estimate[NODES][DIMENSION], adapted[NODES][DIMENSION], weight[NODES][DEGREE], step[NODES];
static double hessian[NODES][DIMENSION][DIMENSION], linear[NODES][DIMENSION];

static void adapt(int k) {
	for (int i = 0; i < DIMENSION; i++) {
		for (int t = 0; t < TRIALS; t++) {
			double gradient = linear[k][i];
			for (int j = 0; j < DIMENSION; j++) gradient += hessian[k][i][j] * estimate[k][j][t];
			adapted[k][i][t] = estimate[k][i][t] - step[k][t] * gradient;
		}
	}
}

// Each message takes one draw of SplitMix64's finaliser, where diffnet takes two.
static void lose(int k, uint64_t round, uint64_t threshold) {
	for (int j = 0; j < DEGREE; j++) {
		uint64_t first = ((round * NODES + k) * DEGREE + j) * TRIALS;
		for (int t = 0; t < TRIALS; t++) {
			uint64_t z = first + t;
			z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
			z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
			weight[k][j][t] = (z ^ (z >> 31)) < threshold ? 0 : 1.0 / (DEGREE + 1);
		}
	}
}

static void combine(int k) {
	static const int hops[DEGREE] = {1, NODES - 1, 9, NODES - 9};
	for (int i = 0; i < DIMENSION; i++) {
		for (int t = 0; t < TRIALS; t++) {
			double own = adapted[k][i][t], change = 0;
			for (int j = 0; j < DEGREE; j++) change += weight[k][j][t] * (adapted[(k + hops[j]) % NODES][i][t] - own);
			estimate[k][i][t] = own + change;
		}
	}
}

static void draw_problem(void) {
	for (int k = 0; k < NODES; k++) {
		for (int i = 0; i < DIMENSION; i++) {
			linear[k][i] = drand48() - 0.5;
			for (int j = 0; j < DIMENSION; j++) hessian[k][i][j] = drand48() + (i == j) * 10;
		}
		for (int t = 0; t < TRIALS; t++) step[k][t] = (t + 1) * 1e-5;
		lose(k, 0, 0);
	}
}

int main(int count, char **arguments) {
	uint64_t threshold = count > 1 ? atof(arguments[1]) * 0x1p64 : 0;
	draw_problem();
	clock_t began = clock();
	for (int round = 1; round <= ROUNDS; round++) {
		for (int k = 0; k < NODES; k++) adapt(k);
		for (int k = 0; k < NODES; k++) {
			if (threshold > 0) lose(k, round, threshold);
			combine(k);
		}
	}
	double seconds = (double)(clock() - began) / CLOCKS_PER_SEC;
	// Printing an estimate keeps the compiler from leaving out the work.
	fprintf(stderr, "%g\n", estimate[0][0][0]);
	printf("%.0f\n", ROUNDS * TRIALS / seconds);
	return 0;
}
