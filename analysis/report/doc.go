// Package report draws a result: figures, the numbers behind them, and one HTML page. It plans which experiments share
// a figure, describes each figure, and then draws it in every format. Most programs want the root package, diffnet,
// which is built on this one.
//
// # How a sweep is drawn
//
// One swept key goes along the x axis of the bias figure. That is step.max if it was swept or nothing was. Otherwise it
// is the key with the most values, where numbers come first and strategy last. Numbers that would fall on one point
// stand side by side.
//
// The experiments that differ only in that key form a series. Up to 8 series share one figure. If there are more, one
// key tells the series apart and the remaining keys tell figures apart. That one key is strategy, or else the last that
// varies, and figures.series chooses another. So the built-in paper gives the paper's Figs. 1 to 4 as bias-1 to bias-4.
//
// The curves of a sweep of up to 8 experiments share one figure. In a larger sweep they have the same series as the
// bias, and there is a figure for each of up to 6 values on its x axis. If only one key is swept, its values are the
// curves. There are at most 12 figures against a key.
//
// A series has the same colour and marker in every figure of a run, and the markers tell series apart in grey. Where
// series coincide, the lower line is drawn wider, and the markers nest or take turns.
//
// # TeX
//
// To stay within TeX's default memory, a long curve is thinned to its highest and lowest point in each of up to 100
// strips. A chart keeps about 1,000 markers, 1,500 dashes and 600 bars, and a graph about 4,000 links and 2,500 nodes,
// spread over the picture.
package report
