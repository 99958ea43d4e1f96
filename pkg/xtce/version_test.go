package xtce

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func before12(text string) string { return strings.ReplaceAll(text, namespace12, namespace11) }

func TestDefaultsHoldBelowTheirSpaceSystem(t *testing.T) {
	const bigEndian = `<ByteOrderList><Byte byteSignificance="1"/><Byte byteSignificance="0"/></ByteOrderList>`
	db := loadClean(t, before12(spaceSystem("S", telemetry(byteType, `<Parameter name="clock" parameterTypeRef="u8"/>`, "")+
		`<Defaults><DefaultDataEncoding><ByteOrderList><Byte byteSignificance="0"/><Byte byteSignificance="1"/></ByteOrderList></DefaultDataEncoding>
		<ParameterTimeAssociation parameterRef="clock" offset="-PT1M0.5S">clock</ParameterTimeAssociation></Defaults>`+
		spaceSystem("Inner", telemetry(`<IntegerParameterType name="plain"><IntegerDataEncoding sizeInBits="16"/></IntegerParameterType>
			<IntegerParameterType name="own"><IntegerDataEncoding sizeInBits="16">`+bigEndian+`</IntegerDataEncoding></IntegerParameterType>`,
			`<Parameter name="clock" parameterTypeRef="plain"/><Parameter name="b" parameterTypeRef="own"/>`, "")))))
	var orders []mdb.ByteOrder
	for _, p := range db.Parameters {
		orders = append(orders, p.Type.Encoding.ByteOrder)
	}
	equal(t, "byte orders", orders, []mdb.ByteOrder{mdb.MostSignificantByteFirst, mdb.LeastSignificantByteFirst, mdb.MostSignificantByteFirst})
	equal(t, "the clock's own time", db.Parameters[0].TimeAssociation, nil)
	time := db.Parameters[2].TimeAssociation
	equal(t, "time", []any{time.Ref.Parameter.QualifiedName, time.Offset}, []any{"/S/clock", -60.5})
}

func TestAFaultyDefaultDisablesWhatTakesIt(t *testing.T) {
	db, problems := load(before12(spaceSystem("S", telemetry(byteType, paramA, "")+`<Defaults><DefaultDataEncoding bitOrder="sideways"/></Defaults>`)))
	wantProblem(t, problems, "this disables parameter type /S/u8")
	equal(t, "disabled", db.Parameters[0].Disabled, true)
}

func TestExponentsThatAreNotWhole(t *testing.T) {
	text := withType(calibrated(`<PolynomialCalibrator><Term coefficient="3" exponent="0.5"/><Term coefficient="8" exponent="-1"/></PolynomialCalibrator>`))
	want := []mdb.Term{{Coefficient: 3, Exponent: 0.5}, {Coefficient: 8, Exponent: -1}}
	equal(t, "1.1", loadClean(t, before12(text)).Parameters[0].Type.Encoding.DefaultCalibrator.Polynomial, want)
	db, problems := load(text)
	wantProblem(t, problems, "XTCE forbids from 1.2 on; it is honoured")
	equal(t, "1.2", db.Parameters[0].Type.Encoding.DefaultCalibrator.Polynomial, want)
}

func TestUnitsOfOffsetsAndPeriods(t *testing.T) {
	db := loadClean(t, before12(spaceSystem("S", strings.Replace(telemetry(byteType, paramA, container("C", `<ParameterRefEntry parameterRef="a"><RepeatEntry>
		<Count><FixedValue>2</FixedValue></Count><Offset offsetSizeInBits="8"><FixedValue>3</FixedValue></Offset></RepeatEntry></ParameterRefEntry>`, "")),
		"</ContainerSet>", `</ContainerSet><AlgorithmSet><CustomAlgorithm name="A"><TriggerSet>
		<TriggerFrequency>P1DT2H</TriggerFrequency></TriggerSet></CustomAlgorithm></AlgorithmSet>`, 1))))
	equal(t, "offset", db.Containers[0].Entries[0].Repeat.Offset.Fixed, 24)
	equal(t, "period", db.Algorithms[0].Triggers.OnPeriodicRate, []float64{93600})
}
