// Package cop1 is the Communications Operation Procedure of CCSDS 232.1-B,
// which delivers TC frames in order and once each: FOP on the ground, and FARM
// on the spacecraft. Both are state machines for one virtual channel and one
// goroutine, and do no I/O. Comments name the events of the standard's tables.
package cop1
