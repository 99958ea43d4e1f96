// Package coding is the telemetry synchronisation and channel coding layer of
// CCSDS 131.0-B: sync markers, randomising and Reed-Solomon (255,223). It also
// has the error control fields of the transfer frames.
//
// The hot loops have vector kernels, chosen at run time, and plain Go versions
// that give the same results. Nothing allocates per block.
package coding
