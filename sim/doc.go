// Package sim is a discrete-event kernel with an integer clock.
//
// Events run in order of (time, phase, sequence): the earlier time first, then the lower
// phase, then the one scheduled first. Nothing is left to chance, so a run repeats exactly.
//
// There are two ways to model. Callbacks ([Kernel.At]) allocate nothing in steady state and
// suit per-slot work. Processes ([Kernel.Go]) are functions that wait on timeouts and signals,
// and suit scripts. A kernel belongs to one goroutine; parallel runs use a kernel each.
package sim
