package xtce_test

import (
	"fmt"

	"github.com/perigee-ground/perigee/pkg/xtce"
)

func ExampleLoad() {
	const text = `<SpaceSystem name="Sat" xmlns="http://www.omg.org/spec/XTCE/20180204">
  <TelemetryMetaData>
    <ParameterTypeSet>
      <IntegerParameterType name="Count"><IntegerDataEncoding sizeInBits="16"/></IntegerParameterType>
    </ParameterTypeSet>
    <ParameterSet>
      <Parameter name="Resets" parameterTypeRef="Count"/>
      <Parameter name="Voltage" parameterTypeRef="Volts"/>
    </ParameterSet>
  </TelemetryMetaData>
</SpaceSystem>`
	db, problems := xtce.Load([]xtce.File{{Name: "sat.xml", Data: []byte(text)}}, xtce.Options{})
	for _, p := range db.Parameters {
		if !p.Disabled {
			fmt.Println(p.QualifiedName, p.Type.Encoding.SizeInBits, p.Type.Encoding.Format)
		}
	}
	fmt.Println(problems[0])
	// Output:
	// /Sat/Resets 16 unsigned
	// sat.xml:8: warning: parameter type "Volts" is not defined; this disables parameter /Sat/Voltage
}
