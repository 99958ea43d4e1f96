package tc_test

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

func Example() {
	frame, err := tc.Format{}.Append(nil, tc.Frame{SCID: 123, VC: 1, Data: []byte{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%x\n%x\n", frame, tc.Coding{Randomize: true}.Append(nil, frame))
	// Output:
	// 007b040e000102030405060708090a
	// eb90ff429a5468e804bef6688c29a63957c20255555555555556c5c5c5c5c5c5c579
}
