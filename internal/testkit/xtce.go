package testkit

import (
	"strings"
	"testing"
)

// Edit replaces, for each pair, its first text by its second. Each first text
// must occur exactly once, so that a test cannot pass by editing nothing.
func Edit(t testing.TB, text string, pairs ...string) string {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if n := strings.Count(text, pairs[i]); n != 1 {
			t.Fatalf("%q occurs %d times, not once", pairs[i], n)
		}
		text = strings.Replace(text, pairs[i], pairs[i+1], 1)
	}
	return text
}

// TwoPackets is a database to edit. Power (APID 1) has MODE at bit 48 and VOLTS
// at bit 56, and Thermal (APID 2) has TEMP at bit 48. Neither needs the other.
const TwoPackets = `<SpaceSystem name="S" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData>
<ParameterTypeSet>
<IntegerParameterType name="U5" signed="false"><IntegerDataEncoding sizeInBits="5"/></IntegerParameterType>
<IntegerParameterType name="U11" signed="false"><IntegerDataEncoding sizeInBits="11"/></IntegerParameterType>
<IntegerParameterType name="U32" signed="false"><IntegerDataEncoding sizeInBits="32"/></IntegerParameterType>
<EnumeratedParameterType name="Mode"><IntegerDataEncoding sizeInBits="8"/><EnumerationList><Enumeration value="0" label="OFF"/><Enumeration value="1" label="ON"/></EnumerationList></EnumeratedParameterType>
<FloatParameterType name="Volts"><UnitSet><Unit>V</Unit></UnitSet><IntegerDataEncoding sizeInBits="16"><DefaultCalibrator><PolynomialCalibrator><Term coefficient="-10" exponent="0"/><Term coefficient="0.5" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></IntegerDataEncoding><DefaultAlarm><StaticAlarmRanges><WarningRange maxInclusive="40"/></StaticAlarmRanges></DefaultAlarm></FloatParameterType>
<FloatParameterType name="Temp"><IntegerDataEncoding sizeInBits="8" encoding="twosComplement"><!--calibrators--></IntegerDataEncoding><!--alarms--></FloatParameterType>
<!--types--></ParameterTypeSet><ParameterSet>
<Parameter name="KIND" parameterTypeRef="U5"/><Parameter name="APID" parameterTypeRef="U11"/><Parameter name="REST" parameterTypeRef="U32"/>
<Parameter name="MODE" parameterTypeRef="Mode"/><Parameter name="TEMP" parameterTypeRef="Temp"/>
<Parameter name="VOLTS" parameterTypeRef="Volts" shortDescription="Bus voltage"><AliasSet><Alias nameSpace="ops" alias="EPS_V"/></AliasSet><AncillaryDataSet><AncillaryData name="owner">power</AncillaryData></AncillaryDataSet></Parameter>
<!--parameters--></ParameterSet><ContainerSet>
<SequenceContainer name="Packet" abstract="true"><EntryList><ParameterRefEntry parameterRef="KIND"/><ParameterRefEntry parameterRef="APID"/><ParameterRefEntry parameterRef="REST"/></EntryList></SequenceContainer>
<SequenceContainer name="Power"><EntryList><ParameterRefEntry parameterRef="MODE"/><ParameterRefEntry parameterRef="VOLTS"/></EntryList><BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="1"/></RestrictionCriteria></BaseContainer></SequenceContainer>
<SequenceContainer name="Thermal"><EntryList><ParameterRefEntry parameterRef="TEMP"/></EntryList><BaseContainer containerRef="Packet"><RestrictionCriteria><Comparison parameterRef="APID" value="2"/></RestrictionCriteria></BaseContainer></SequenceContainer>
<!--containers--></ContainerSet><!--algorithms--></TelemetryMetaData></SpaceSystem>`

// TempByMode makes Thermal need Power, when it is put in place of <!--calibrators-->.
const TempByMode = `<ContextCalibratorList><ContextCalibrator><ContextMatch><Comparison parameterRef="MODE" value="ON"/></ContextMatch>` +
	`<Calibrator><PolynomialCalibrator><Term coefficient="2" exponent="1"/></PolynomialCalibrator></Calibrator></ContextCalibrator></ContextCalibratorList>`
