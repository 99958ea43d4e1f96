package cop1_test

import (
	"errors"
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/cop1"
	"github.com/perigee-ground/perigee/pkg/ccsds/tc"
)

func Example() {
	now := time.Now()
	fop, _ := cop1.NewFOP(42, 0, cop1.Settings{Window: 5, Timeout: time.Second, TransmissionLimit: 3}, func() time.Time { return now })
	farm, _ := cop1.NewFARM(0, 10)
	if err := errors.Join(fop.Initiate(), fop.Transfer("heater on", tc.Frame{Data: []byte{1}})); err != nil {
		panic(err)
	}
	fop.Next() // this frame is lost
	now = now.Add(time.Second)
	fop.Tick()
	repeat, _ := fop.Next()
	fmt.Println("accepted:", farm.Receive(repeat))
	fop.Receive(farm.CLCW())
	fmt.Printf("%+v\n", fop.Outcomes())
	// Output:
	// accepted: true
	// [{ID:heater on Acknowledged:true Alert:}]
}
