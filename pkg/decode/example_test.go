package decode_test

import (
	"fmt"
	"log"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func Example() {
	const text = `<SpaceSystem name="Sat"><TelemetryMetaData>
	  <ParameterTypeSet><FloatParameterType name="Volts"><IntegerDataEncoding sizeInBits="16">
	    <DefaultCalibrator><PolynomialCalibrator><Term coefficient="0.125" exponent="1"/></PolynomialCalibrator></DefaultCalibrator>
	  </IntegerDataEncoding></FloatParameterType></ParameterTypeSet>
	  <ParameterSet><Parameter name="bus" parameterTypeRef="Volts"/></ParameterSet>
	  <ContainerSet><SequenceContainer name="Power"><EntryList><ParameterRefEntry parameterRef="bus"/></EntryList></SequenceContainer></ContainerSet>
	</TelemetryMetaData></SpaceSystem>`
	db, problems := xtce.Load([]xtce.File{{Name: "sat.xml", Data: []byte(text)}}, xtce.Options{})
	if err := problems.Err(); err != nil {
		log.Fatal(err)
	}
	plan, err := decode.Compile(db, decode.Options{})
	if err != nil {
		log.Fatal(err)
	}

	var values record.Values
	outcome := plan.NewDecoder().Decode([]byte{0x00, 0xE2}, tai.Now(), &values)
	fmt.Println(outcome.Result, outcome.Container)
	for _, sample := range values.Samples(plan.Dictionary()) {
		fmt.Printf("%s = %s\n", sample.AppendName(nil), sample.AppendValue(nil))
	}
	// Output:
	// complete /Sat/Power
	// /Sat/bus = 28.25
}
