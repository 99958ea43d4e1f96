package coverage

import (
	"fmt"
	"html"
	"path"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/xtce"
)

// matches reports whether a pattern, such as Spline*/SplinePoint@raw, fits the
// end of the way to an item.
func matches(pattern string, at place, item string) bool {
	steps := strings.Split(strings.NewReplacer("@", "/@", "#", "/#").Replace(pattern), "/")
	if steps[0] == "" {
		steps = steps[1:]
	}
	for i, name := len(steps)-1, item; i >= 0; i-- {
		if ok, _ := path.Match(steps[i], name); !ok || i > 0 && len(at) == 0 {
			return false
		}
		if i > 0 {
			name, at = at.last().name(), at[:len(at)-1]
		}
	}
	return true
}

// wanted is what the schemas leave optional, but a document that means something has.
var wanted = strings.Fields(`
	StringParameterType/StringDataEncoding BinaryParameterType/BinaryDataEncoding [IFE]*ParameterType/IntegerDataEncoding
	BooleanParameterType/IntegerDataEncoding *TimeParameterType/Encoding Encoding/IntegerDataEncoding
	BinaryDataEncoding/SizeInBits Variable/TerminationChar Range@level RangeEnumeration@label CRC@width
	*Algorithm/AlgorithmText CustomAlarm/AlgorithmText AlgorithmText@language ArrayParameterRefEntry/DimensionList
	ValidRange@minInclusive EnumerationList/Enumeration MemberList/Member MathOperation*/ValueOperand Constant@constantName
	[IF]*Type/ValidRange *AlarmRanges/WarningRange
	StringArgumentType/StringDataEncoding BinaryArgumentType/BinaryDataEncoding [IFE]*ArgumentType/IntegerDataEncoding
	BooleanArgumentType/IntegerDataEncoding *TimeA*gumentType/Encoding MetaCommand/BaseMetaCommand MetaCommandSet/MetaCommand
	ArrayArgumentRefEntry/DimensionList Derivation/ValueOperand MetaCommand/CommandContainer StartCheck/AlgorithmText StopTime/AlgorithmText
	*Verifier/CustomAlgorithm/InputSet *Verifier/CustomAlgorithm/InputSet/*ParameterInstanceRef`)

// companions are the siblings without which a child has no effect.
var companions = map[string]string{
	"SpaceSystem/Defaults": `<SpaceSystem name="Inner"><TelemetryMetaData>
		<ParameterTypeSet><IntegerParameterType name="T"><IntegerDataEncoding sizeInBits="16"/></IntegerParameterType></ParameterTypeSet>
		<ParameterSet><Parameter name="p" parameterTypeRef="T"/></ParameterSet></TelemetryMetaData></SpaceSystem>`,
	"EntryList/ParameterRefEntry": `<ParameterRefEntry parameterRef="/Fixture/number2">
		<LocationInContainerInBits referenceLocation="containerStart"><FixedValue>128</FixedValue></LocationInContainerInBits></ParameterRefEntry>`,
}

func isWanted(at place, item string) bool {
	for _, pattern := range wanted {
		if fits(pattern, item) && matches(pattern, at, item) {
			return true
		}
	}
	return false
}

// fits is a quick test of a pattern's last character.
func fits(pattern, item string) bool {
	last := pattern[len(pattern)-1]
	return last == '*' || last == item[len(item)-1]
}

// expression puts a postfix operator between enough operands and enough sums to leave one result.
func expression(operator string) string {
	const sum = `<Operator>+</Operator>`
	after := sum
	if operator == "dup" || operator == "over" {
		after += sum
	} else if slices.Contains(strings.Fields("+ - * / % ^ y^x atan2 drop << >> & | && || div > >= < <= == != min max xor"), operator) {
		after = ""
	}
	return `<ValueOperand>3</ValueOperand><ValueOperand>2</ValueOperand><Operator>` + html.EscapeString(operator) + `</Operator>` + after
}

// sampleValues serve where the schema's type does not say what makes sense. The first row that matches wins.
var sampleValues = [][]string{
	{"ArrayArgumentRefEntry@*Ref", "array1", "array2"},
	{"@argumentRef", "number1", "number2"},
	{"@argumentName", "number1", "number2"},
	{"MetaCommandStep/ArgumentList/Argument@name", "number1", "number2"},
	{"@metaCommandRef", "/Fixture/command1", "/Fixture/command2"},
	{"MetaCommandRef#text", "/Fixture/command1", "/Fixture/command2"},
	{"@scopeToSpaceSystem", "/Fixture", "."},
	{"ParameterToSet@parameterRef", "/Fixture/local1", "/Fixture/local2"},
	{"ParameterToSet/ParameterRef@parameterRef", "/Fixture/local1", "/Fixture/local2"},
	{"@timeToStopChecking", "PT3S", "PT4S"},
	{"@arrayType", "/Fixture/Integer1", "/Fixture/Integer2"},
	{"ArrayParameterRefEntry@parameterRef", "/Fixture/array1", "/Fixture/array2"},
	{"*TimeAssociation@parameterRef", "/Fixture/time1", "/Fixture/time2"},
	{"OffsetFrom@parameterRef", "/Fixture/time1", "/Fixture/time2"},
	{"@outputParameterRef", "/Fixture/derived1", "/Fixture/derived2"},
	{"OutputParameterRef@parameterRef", "/Fixture/derived1", "/Fixture/derived2"},
	{"@parameterRef", "/Fixture/number1", "/Fixture/number2"},
	{"@*[tT]ypeRef", "/Fixture/Integer1", "/Fixture/Integer2"},
	{"@containerRef", "/Fixture/container1", "/Fixture/container2"},
	{"@triggerContainer", "/Fixture/container1", "/Fixture/container2"},
	{"@*[sS]treamRef", "/Fixture/stream1", "/Fixture/stream2"},
	{"@messageRef", "/Fixture/message1", "/Fixture/message2"},
	{"MessageRef#text", "/Fixture/message1", "/Fixture/message2"},
	{"@serviceRef", "/Fixture/service1", "/Fixture/service2"},
	{"@language", "JavaScript", "ECMAScript"},
	{"@numberOfDimensions", "1", "2"},
	{"*TimeAssociation@offset", "1", "2"},
	{"@enumeration*", "A", "B"},
	{"Enumeration@label", "A", "B"},
	{"Enumeration@value", "1", "0"},
	{"Enumeration@maxValue", "2", "3"},
	{"@byteSignificance", "0", "1"},
	{"StartingIndex/FixedValue#text", "0", "1"},
	{"Epoch#text", "TAI", "2000-01-01"},
	{"@order", "1", "0"},
	{"Term@coefficient", "1", "0"},
}

// samples returns values for an item: every keyword, or else two that differ.
func samples(at place, item string, c *content) []string {
	if item == "@baseType" {
		kind := "/Fixture/" + strings.NewReplacer("ParameterType", "", "ArgumentType", "", "AgumentType", "").Replace(at.last().name())
		return []string{kind + "1", kind + "2"}
	}
	for _, row := range sampleValues {
		if fits(row[0], item) && matches(row[0], at, item) {
			return row[1:]
		}
	}
	switch {
	case len(c.enumerations) > 1:
		return c.enumerations
	case c.builtin == "boolean":
		return []string{"true", "false"}
	case c.builtin == "duration":
		return []string{"PT1S", "PT2S"}
	}
	return []string{"16", "32"} // these are also names, texts and hexadecimal
}

// fixture defines all that a generated document may refer to, twice over. It
// also puts the type that the document defines, if any, into a packet or a command.
func fixture(usedType string, isArgument bool) xtce.File {
	twice := func(text string) string {
		return strings.ReplaceAll(text, "#", "1") + strings.ReplaceAll(text, "#", "2")
	}
	var user, entry, command string
	switch {
	case usedType == "":
	case isArgument:
		command = fmt.Sprintf(`<MetaCommand name="user"><BaseMetaCommand metaCommandRef="command1"/><ArgumentList><Argument name="user" argumentTypeRef=%q/></ArgumentList>
			<CommandContainer name="user"><EntryList><ArgumentRefEntry argumentRef="user"/></EntryList></CommandContainer></MetaCommand>`, usedType)
	default:
		user, entry = fmt.Sprintf(`<Parameter name="user" parameterTypeRef=%q/>`, usedType), `<ParameterRefEntry parameterRef="user"/>`
	}
	types := twice(`<IntegerParameterType name="Integer#" initialValue="#"><IntegerDataEncoding/></IntegerParameterType>
		<FloatParameterType name="Float#" initialValue="#"/><BooleanParameterType name="Boolean#" initialValue="#"/><StringParameterType name="String#" initialValue="#"/><BinaryParameterType name="Binary#" initialValue="#"/>
		<EnumeratedParameterType name="Enumerated#" initialValue="#"><EnumerationList><Enumeration value="#" label="A"/></EnumerationList></EnumeratedParameterType>
		<AbsoluteTimeParameterType name="AbsoluteTime#" initialValue="#"><Encoding><IntegerDataEncoding/></Encoding><ReferenceTime><Epoch>TAI</Epoch></ReferenceTime></AbsoluteTimeParameterType>
		<RelativeTimeParameterType name="RelativeTime#" initialValue="#"/><ArrayParameterType name="Array#" arrayTypeRef="Integer#"><DimensionList><Dimension>
		<StartingIndex><FixedValue>0</FixedValue></StartingIndex><EndingIndex><FixedValue>40</FixedValue></EndingIndex></Dimension></DimensionList></ArrayParameterType>`)
	return xtce.File{Name: "fixture.xml", Data: []byte(`<SpaceSystem name="Fixture" xmlns="http://www.omg.org/spec/XTCE/20180204"><TelemetryMetaData><ParameterTypeSet>` + types +
		`</ParameterTypeSet><ParameterSet>` + user +
		twice(`<Parameter name="number#" parameterTypeRef="Integer#"><AliasSet><Alias nameSpace="16" alias="#"/><Alias nameSpace="32" alias="#"/></AliasSet></Parameter>
		<Parameter name="time#" parameterTypeRef="AbsoluteTime#"/><Parameter name="array#" parameterTypeRef="Array#"/>
		<Parameter name="derived#" parameterTypeRef="Float#"><ParameterProperties dataSource="derived"/></Parameter>
		<Parameter name="local#" parameterTypeRef="Integer#"><ParameterProperties dataSource="local"/></Parameter>`) +
		`</ParameterSet><ContainerSet><SequenceContainer name="root"><EntryList>` +
		twice(`<ParameterRefEntry parameterRef="number#"/><ParameterRefEntry parameterRef="time#"/>`) + entry + `</EntryList></SequenceContainer>` +
		twice(`<SequenceContainer name="container#"><EntryList><ParameterRefEntry parameterRef="number#"/></EntryList></SequenceContainer>`) +
		`</ContainerSet><MessageSet>` +
		twice(`<Message name="message#"><MatchCriteria><Comparison parameterRef="number#" value="1"/></MatchCriteria><ContainerRef containerRef="container#"/></Message>`) +
		`</MessageSet><StreamSet>` +
		twice(`<FixedFrameStream name="stream#" frameLengthInBits="64"><ContainerRef containerRef="container#"/>
		<SyncStrategy><SyncPattern pattern="EB90" patternLengthInBits="16"/></SyncStrategy></FixedFrameStream>`) +
		`</StreamSet></TelemetryMetaData><CommandMetaData><ArgumentTypeSet>` + strings.ReplaceAll(types, "ParameterType", "ArgumentType") +
		`</ArgumentTypeSet><MetaCommandSet>` + command +
		twice(`<MetaCommand name="command#"><ArgumentList>`+twice(`<Argument name="number#" argumentTypeRef="Integer#"/><Argument name="array#" argumentTypeRef="Array#"/>`)+
			`</ArgumentList><CommandContainer name="packet#"><EntryList>`+twice(`<ArgumentRefEntry argumentRef="number#"/>`)+`</EntryList></CommandContainer></MetaCommand>`) +
		`</MetaCommandSet></CommandMetaData><ServiceSet>` +
		twice(`<Service name="service#"><ContainerRefSet><ContainerRef containerRef="container#"/></ContainerRefSet></Service>`) +
		`</ServiceSet></SpaceSystem>`)}
}
