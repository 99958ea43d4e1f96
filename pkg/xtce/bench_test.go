package xtce

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strings"
	"testing"
)

// largeDatabase gives each parameter a type of its own, with a unit, a
// calibrator and limits, and puts a hundred in each container.
func largeDatabase(parameters int) []byte {
	var types, set, containers, entries strings.Builder
	for i := range parameters {
		fmt.Fprintf(&types, `
<FloatParameterType name="type%d"><UnitSet><Unit>V</Unit></UnitSet>
  <IntegerDataEncoding sizeInBits="16"><DefaultCalibrator><PolynomialCalibrator>
    <Term coefficient="-1.5" exponent="0"/><Term coefficient="0.0125" exponent="1"/>
  </PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding>
  <DefaultAlarm><StaticAlarmRanges><WarningRange minInclusive="2" maxInclusive="30"/></StaticAlarmRanges></DefaultAlarm>
</FloatParameterType>`, i)
		fmt.Fprintf(&set, "\n"+`<Parameter name="voltage%d" parameterTypeRef="type%[1]d" shortDescription="Voltage of cell %[1]d"/>`, i)
		entries.WriteString("\n" + entry(fmt.Sprint("voltage", i)))
		if i%100 == 99 {
			containers.WriteString(container(fmt.Sprint("packet", i), entries.String(), ""))
			entries.Reset()
		}
	}
	return []byte(spaceSystem("Large", telemetry(types.String(), set.String(), containers.String())))
}

func BenchmarkLoad(b *testing.B) {
	for _, parameters := range []int{10_000, 100_000} {
		data := largeDatabase(parameters)
		b.Run(fmt.Sprint(parameters, "/perigee"), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			b.ReportAllocs()
			for b.Loop() {
				if db, problems := Load([]File{{Name: "large.xml", Data: data}}, Options{}); len(problems) > 0 || len(db.Parameters) != parameters {
					b.Fatal(len(db.Parameters), problems)
				}
			}
		})
		b.Run(fmt.Sprint(parameters, "/encoding-xml-tokens"), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				decoder := xml.NewDecoder(bytes.NewReader(data))
				for token, _ := decoder.Token(); token != nil; {
					token, _ = decoder.Token()
				}
			}
		})
	}
}
