package verify_test

import (
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/verify"
)

func Example() {
	db, plan := load(map[string]string{"A": `<VerifierSet><CompleteVerifier>
		<Comparison parameterRef="a" value="5"/><CheckWindow timeToStopChecking="PT10S"/>
	</CompleteVerifier></VerifierSet>`})
	command := verify.Command{ID: "1", Rules: verify.Compile(db, plan.Dictionary()), Definition: db.Commands[1]}
	monitor, now := verify.NewMonitor(verify.Options{}), tai.Now()
	if monitor.Check(command, verify.Flight, now, now).Decision == verify.Allow {
		monitor.Sent(command, 0, now)
	}

	var values record.Values
	now = now.Add(time.Second)
	plan.NewDecoder().Decode([]byte{1, 5}, now, &values)
	for _, step := range monitor.Feed(verify.Telemetry{Dictionary: plan.Dictionary(), Values: &values, Received: now}) {
		fmt.Println(step)
	}
	// Output:
	// complete passed: /S/a is 5
	// verified: /S/a is 5
}
