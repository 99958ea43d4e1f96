package xtce

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func TestEncodings(t *testing.T) {
	fixed := func(bits int64) *mdb.IntegerValue { return &mdb.IntegerValue{Fixed: bits} }
	integer := func(format mdb.Format, bits int, order mdb.ByteOrder, significance ...int) mdb.DataEncoding {
		return mdb.DataEncoding{Kind: mdb.IntegerEncoding, Format: format, SizeInBits: bits, ByteOrder: order, ByteSignificance: significance}
	}
	for xml, want := range map[string]mdb.DataEncoding{
		`<IntegerDataEncoding/>`: integer(mdb.Unsigned, 8, mdb.MostSignificantByteFirst),
		`<IntegerDataEncoding encoding="twosCompliment" sizeInBits="0x18"/>`:                                                                                      integer(mdb.TwosComplement, 24, 0),
		`<IntegerDataEncoding encoding="onesComplement" sizeInBits="010"/>`:                                                                                       integer(mdb.OnesComplement, 10, 0),
		`<IntegerDataEncoding sizeInBits="0o40" byteOrder="2,3,0,1"/>`:                                                                                            integer(mdb.Unsigned, 32, mdb.ArbitraryByteOrder, 2, 3, 0, 1),
		`<IntegerDataEncoding sizeInBits="0b10000"><ByteOrderList><Byte byteSignificance="0"/><Byte byteSignificance="1"/></ByteOrderList></IntegerDataEncoding>`: integer(mdb.Unsigned, 16, mdb.LeastSignificantByteFirst),
		`<FloatDataEncoding/>`: {Kind: mdb.FloatEncoding, Format: mdb.IEEE754, SizeInBits: 32},
		`<FloatDataEncoding encoding="IEEE754" sizeInBits="64"/>`:                                                                        {Kind: mdb.FloatEncoding, Format: mdb.IEEE754, SizeInBits: 64},
		`<FloatDataEncoding encoding="MILSTD_1750A" bitOrder="leastSignificantBitFirst"/>`:                                               {Kind: mdb.FloatEncoding, Format: mdb.MILSTD1750A, SizeInBits: 32, BitOrder: mdb.LeastSignificantBitFirst},
		`<StringDataEncoding><SizeInBits><LeadingSize/></SizeInBits></StringDataEncoding>`:                                               {Kind: mdb.StringEncoding, Format: mdb.UTF8, SizeInBitsOfSizeTag: 16},
		`<StringDataEncoding><SizeInBits><Fixed><FixedValue>48</FixedValue></Fixed><TerminationChar/></SizeInBits></StringDataEncoding>`: {Kind: mdb.StringEncoding, Format: mdb.UTF8, Size: fixed(48), TerminationChar: []byte{0}},
		`<BinaryDataEncoding><SizeInBits><FixedValue> 12 </FixedValue></SizeInBits></BinaryDataEncoding>`:                                {Kind: mdb.BinaryEncoding, Size: fixed(12)},
	} {
		db := loadClean(t, withType(`<IntegerParameterType name="T">`+xml+`</IntegerParameterType>`))
		want.Source = mdb.Source{File: "a.xml", Line: 2, Element: 5}
		equal(t, xml, *db.Parameters[0].Type.Encoding, want)
	}
}

func TestDerivedTypeOverridesOnlyWhatItStates(t *testing.T) {
	db := loadClean(t, withType(`
		<FloatParameterType name="T" baseType="B"><FloatDataEncoding><DefaultCalibrator><PolynomialCalibrator>
			<Term coefficient="0.5" exponent="1"/></PolynomialCalibrator></DefaultCalibrator></FloatDataEncoding></FloatParameterType>
		<FloatParameterType name="B"><UnitSet><Unit>V</Unit></UnitSet>
			<FloatDataEncoding sizeInBits="64" byteOrder="leastSignificantByteFirst"/></FloatParameterType>`))
	derived := db.Parameters[0].Type
	equal(t, "size", derived.Encoding.SizeInBits, 64)
	equal(t, "byte order", derived.Encoding.ByteOrder, mdb.LeastSignificantByteFirst)
	equal(t, "unit", derived.Units[0].Name, "V")
	equal(t, "terms", derived.Encoding.DefaultCalibrator.Polynomial, []mdb.Term{{Coefficient: 0.5, Exponent: 1}})
	equal(t, "the base's calibrator", derived.BaseType.Encoding.DefaultCalibrator, nil)
}

func TestSplineDefaults(t *testing.T) {
	db := loadClean(t, withType(`<FloatParameterType name="T"><IntegerDataEncoding><DefaultCalibrator><SplineCalibrator>
		<SplinePoint raw="9" calibrated="1"/><SplinePoint raw="-1" calibrated="2" order="0"/>
		</SplineCalibrator></DefaultCalibrator></IntegerDataEncoding></FloatParameterType>`))
	equal(t, "spline", *db.Parameters[0].Type.Encoding.DefaultCalibrator.Spline,
		mdb.Spline{Order: 1, Points: []mdb.SplinePoint{{Raw: -1, Calibrated: 2}, {Raw: 9, Calibrated: 1, Order: 1}}})
}

func TestVersion10Forms(t *testing.T) {
	db := loadClean(t, withType(`<FloatParameterType name="T"><IntegerDataEncoding><ErrorDetectCorrect><CRC><Polynomial>
		<Term coefficient="1" exponent="16"/><Term coefficient="1" exponent="12"/><Term coefficient="1" exponent="5"/><Term coefficient="1" exponent="0"/>
		</Polynomial></CRC></ErrorDetectCorrect></IntegerDataEncoding>
		<DefaultCalibrator><PolynomialCalibrator><Term coefficient="3" exponent="2"/></PolynomialCalibrator></DefaultCalibrator></FloatParameterType>`))
	enc := db.Parameters[0].Type.Encoding
	equal(t, "terms", enc.DefaultCalibrator.Polynomial, []mdb.Term{{Coefficient: 3, Exponent: 2}})
	equal(t, "CRC width", enc.ErrorDetectCorrect[0].Width, 16)
	equal(t, "CRC polynomial", enc.ErrorDetectCorrect[0].Polynomial, []byte{0x10, 0x21})
}

func TestAlarms(t *testing.T) {
	text := withType(`<IntegerParameterType name="T"><IntegerDataEncoding/><DefaultAlarm minViolations="3">
		<StaticAlarmRanges rangeForm="inside"><CriticalRange minExclusive="-2.5"/></StaticAlarmRanges></DefaultAlarm></IntegerParameterType>`)
	for namespace, conformance := range map[string]int{namespace12: 3, namespace13: 1} {
		alarm := loadClean(t, strings.Replace(text, namespace12, namespace, 1)).Parameters[0].Type.DefaultAlarm
		equal(t, "minConformance in "+namespace, alarm.MinConformance, conformance)
		equal(t, "ranges", alarm.StaticRanges.Ranges, []mdb.AlarmRange{
			{Range: mdb.Range{Min: &mdb.Bound{Value: -2.5, Exclusive: true, Text: "-2.5"}}, Level: mdb.CriticalLevel, Inside: true},
		})
	}
	db := loadClean(t, withType(`<EnumeratedParameterType name="T"><IntegerDataEncoding/>
		<EnumerationList><Enumeration value="1" maxValue="4" label="HOT"/></EnumerationList><DefaultAlarm><EnumerationAlarmList>
		<EnumerationAlarm alarmLevel="severe" enumerationValue="2"/></EnumerationAlarmList></DefaultAlarm></EnumeratedParameterType>`))
	equal(t, "states", db.Parameters[0].Type.DefaultAlarm.Enumerations, []mdb.EnumerationAlarm{{Level: mdb.SevereLevel, Label: "HOT"}})
}

func TestContainers(t *testing.T) {
	db := loadClean(t, spaceSystem("S", telemetry(byteType, paramA,
		container("Child", `<ParameterRefEntry parameterRef="a">
			<LocationInContainerInBits><FixedValue>-8</FixedValue></LocationInContainerInBits>
			<RepeatEntry><Count><DynamicValue><ParameterInstanceRef parameterRef="a" instance="-1"/><LinearAdjustment intercept="2"/></DynamicValue></Count></RepeatEntry>
			<IncludeCondition><BooleanExpression><ORedConditions>
				<Condition><ParameterInstanceRef parameterRef="a"/><ComparisonOperator>&lt;=</ComparisonOperator><Value>7</Value></Condition>
				<Condition><ParameterInstanceRef parameterRef="a"/><ComparisonOperator>!=</ComparisonOperator><ParameterInstanceRef parameterRef="a" useCalibratedValue="0"/></Condition>
			</ORedConditions></BooleanExpression></IncludeCondition></ParameterRefEntry>`,
			`<BaseContainer containerRef="Base"><RestrictionCriteria><Comparison parameterRef="a" value="5"/></RestrictionCriteria></BaseContainer>`)+
			container("Base", entry("a"), ""))))
	child := db.Containers[0]
	equal(t, "base", child.BaseContainer.QualifiedName, "/S/Base")
	restriction := child.RestrictionCriteria.Comparison
	equal(t, "restriction", []any{restriction.Operator, restriction.Value, restriction.Left.UseCalibratedValue}, []any{mdb.Equal, "5", true})
	e := child.Entries[0]
	equal(t, "location", *e.Location, mdb.Location{Reference: mdb.PreviousEntry, Offset: mdb.IntegerValue{Fixed: -8}})
	count := e.Repeat.Count.Dynamic
	equal(t, "count", []any{count.Slope, count.Intercept, count.Ref.Instance}, []any{1.0, 2.0, -1})
	equal(t, "first operator", e.IncludeCondition.Any[0].Comparison.Operator, mdb.LessOrEqual)
	equal(t, "second's right side is calibrated", e.IncludeCondition.Any[1].Comparison.Right.UseCalibratedValue, false)
}

func TestStreamsAndAlgorithms(t *testing.T) {
	db := loadClean(t, strings.Replace(withType(`<BooleanParameterType name="T"><IntegerDataEncoding/></BooleanParameterType>`), "</ContainerSet>", `</ContainerSet>
		<StreamSet><FixedFrameStream name="tdm" frameLengthInBits="512" pcmType="NRZM"><ContainerRef containerRef="C"/>
			<SyncStrategy><SyncPattern pattern="FAF320" patternLengthInBits="24"/></SyncStrategy></FixedFrameStream></StreamSet>
		<AlgorithmSet><MathAlgorithm name="double"><MathOperation outputParameterRef="p">
			<ParameterInstanceRefOperand parameterRef="a"/><ValueOperand>2</ValueOperand><Operator>*</Operator>
			<TriggerSet><OnContainerUpdateTrigger containerRef="C"/></TriggerSet></MathOperation></MathAlgorithm></AlgorithmSet>`, 1))
	stream, algorithm := db.Streams[0], db.Algorithms[0]
	equal(t, "stream", []any{stream.PCMType, stream.FrameLengthInBits, stream.Container.Name, stream.Sync.VerifyToLockGoodFrames}, []any{"NRZM", 512, "C", 4})
	equal(t, "pattern", stream.Sync.Pattern.Pattern, []byte{0xFA, 0xF3, 0x20})
	equal(t, "steps", algorithm.MathOperation[1:], []mdb.MathStep{{Value: 2}, {Operator: "*"}})
	equal(t, "output and trigger", algorithm.Outputs[0].Ref.Parameter.Name+algorithm.Triggers.OnContainerUpdate[0].Name, "pC")
}

func TestNames(t *testing.T) {
	common := spaceSystem("Common", telemetry(byteType+`
		<ArrayParameterType name="row" arrayTypeRef="u8"><DimensionList><Dimension>
			<StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>3</FixedValue></EndingIndex></Dimension></DimensionList></ArrayParameterType>
		<AggregateParameterType name="pair"><MemberList><Member name="b" typeRef="u8"/><Member name="c" typeRef="row"/></MemberList></AggregateParameterType>`, paramA, ""))
	parameters := func(names ...string) (xml string) {
		for _, name := range names {
			xml += `<Parameter name="` + name + `" parameterTypeRef="/Common/pair"/>`
		}
		return xml
	}
	for ref, want := range map[string]struct {
		name string
		path []mdb.PathStep
	}{
		"x": {name: "/Sat/Bus/x"}, "./x": {name: "/Sat/Bus/x"}, "../x": {name: "/Sat/x"}, "Bus/../x": {name: "/Sat/x"},
		"up [1]": {name: "/Sat/up [1]"}, "/Common/a": {name: "/Common/a"}, "Common/a": {name: "/Common/a"}, "../../Common/a": {name: "/Common/a"},
		"x.b":       {name: "/Sat/x.b"},
		"x/b":       {"/Sat/Bus/x", []mdb.PathStep{{Member: "b"}}},
		"../x.c[3]": {"/Sat/x", []mdb.PathStep{{Member: "c"}, {Index: 3}}},
		"./up [1]":  {}, "/x": {}, "x.d": {}, "x.c[4]": {}, "x[0]": {}, "../../../x": {},
	} {
		sat := spaceSystem("Sat", telemetry("", parameters("x", "x.b", "up [1]"), "")+spaceSystem("Bus", telemetry("", parameters("x"),
			container("C", `<ParameterRefEntry parameterRef="x"><IncludeCondition><Comparison parameterRef="`+ref+`" value="1"/></IncludeCondition></ParameterRefEntry>`, ""))))
		for _, files := range [][]string{{common, sat}, {sat, common}} {
			db, problems := load(files...)
			equal(t, "the first parameter", db.Parameters[0].QualifiedName, "/Common/a")
			e := db.Containers[0].Entries[0]
			if e.Disabled != (want.name == "") {
				t.Errorf("%s: disabled is %v: %v", ref, e.Disabled, problems)
			} else if !e.Disabled {
				equal(t, ref, e.IncludeCondition.Comparison.Left.Parameter.QualifiedName, want.name)
				equal(t, ref, e.IncludeCondition.Comparison.Left.Path, want.path)
			}
		}
	}
}

func TestTelemetryUsesTheCommandSide(t *testing.T) {
	db, problems := load(spaceSystem("S", telemetry("", "", container("C", `<ContainerRefEntry containerRef="Header"/>`, ""))+`
		<CommandMetaData><ParameterTypeSet>`+byteType+`</ParameterTypeSet><ParameterSet>`+paramA+`</ParameterSet>
		<MetaCommandSet><MetaCommand name="Off"><ArgumentList/></MetaCommand><MetaCommand name="On"/></MetaCommandSet>
		<CommandContainerSet><CommandContainer name="Header"><EntryList>`+entry("a")+`</EntryList></CommandContainer></CommandContainerSet></CommandMetaData>`))
	equal(t, "counts", db.Count(), mdb.Counts{Parameters: 1, Containers: 1, Commands: 2})
	equal(t, "problems", len(problems), 0)
	equal(t, "parameter", db.Containers[0].Entries[0].Container.Entries[0].Parameter.Name, "a")
}
