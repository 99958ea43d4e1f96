package database

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/decode"
)

// DescribeFault says in words that some packets did not decode completely.
func DescribeFault(outcome decode.Outcome, packets int64) string {
	what := map[decode.Result]string{
		decode.Long:          "longer than the container %s; the rest is not decoded",
		decode.Unidentified:  "unidentified: no container under %s matches",
		decode.Short:         "too short for the container %s; the values up to the end are kept",
		decode.BadSize:       "with a size, count or location in %s that is impossible or unknown",
		decode.Disabled:      "cut off at a disabled entry in %s; 'perigee db check' says why",
		decode.Corrupt:       "with a failed CRC, checksum or parity in %s; the samples that it covers have no value",
		decode.TooLarge:      "with more values in %s than the limit",
		decode.UnknownName:   "with a value that names no parameter for an indirect entry of %s",
		decode.OutOfSequence: "decoded as %s, which is not the NextContainer of the one before",
	}[outcome.Result]
	if what == "" {
		what = outcome.Result.String() + " in %s"
	}
	noun := "packets"
	if packets == 1 {
		noun = "packet"
	}
	return fmt.Sprintf("%d %s "+what, packets, noun, outcome.Container)
}
