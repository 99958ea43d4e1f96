package decode_test

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

func ExampleDecoder_Set() {
	db, _ := xtce.Load([]xtce.File{{Name: "sat.xml", Data: []byte(`<SpaceSystem name="Sat"><TelemetryMetaData>
<ParameterTypeSet><FloatParameterType name="Number"/></ParameterTypeSet>
<ParameterSet><Parameter name="gain" parameterTypeRef="Number"><ParameterProperties dataSource="local"/></Parameter></ParameterSet>
</TelemetryMetaData></SpaceSystem>`)}}, xtce.Options{})
	plan, _ := decode.Compile(db, decode.Options{})
	var values record.Values
	if err := plan.NewDecoder().Set(decode.Setting{Parameter: "gain", Value: "2.5"}, 0, &values); err != nil {
		fmt.Println(err)
	}
	for _, sample := range values.Samples(plan.Dictionary()) {
		fmt.Printf("%s = %s\n", sample.AppendName(nil), sample.AppendValue(nil))
	}
	// Output: /Sat/gain = 2.5
}
