package main

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

const gainDatabase = `<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>
<IntegerParameterType name="Header"><IntegerDataEncoding sizeInBits="48"/></IntegerParameterType>
<IntegerParameterType name="U8" signed="false"><IntegerDataEncoding/></IntegerParameterType>
<FloatParameterType name="Amps"><DefaultAlarm><StaticAlarmRanges><WarningRange maxInclusive="10"/></StaticAlarmRanges></DefaultAlarm></FloatParameterType>
</ParameterTypeSet><ParameterSet>
<Parameter name="header" parameterTypeRef="Header"/><Parameter name="counts" parameterTypeRef="U8"/><Parameter name="amps" parameterTypeRef="Amps"/>
<Parameter name="GAIN" parameterTypeRef="U8" initialValue="1"><ParameterProperties dataSource="local"/></Parameter>
</ParameterSet><ContainerSet>
<SequenceContainer name="P"><EntryList><ParameterRefEntry parameterRef="header"/><ParameterRefEntry parameterRef="counts"/></EntryList></SequenceContainer>
</ContainerSet><AlgorithmSet><CustomAlgorithm name="scale">
<AlgorithmText language="JavaScript">if (!GAIN.value) throw 'no gain'; amps.value = counts.value * GAIN.value</AlgorithmText>
<InputSet><InputParameterInstanceRef parameterRef="counts"/><InputParameterInstanceRef parameterRef="GAIN"/></InputSet>
<OutputSet><OutputParameterRef parameterRef="amps"/></OutputSet>
</CustomAlgorithm></AlgorithmSet></TelemetryMetaData></SpaceSystem>`

func TestDecodeWithASetting(t *testing.T) {
	db := testkit.WriteFile(t, "gain.xml", gainDatabase)
	const seven = "\x00\x64\xc0\x00\x00\x00\x07"
	for setting, want := range map[string]struct {
		status         int
		stdout, stderr string
	}{
		"GAIN=1":   {0, "1,/S/amps,7,7,normal", ""},
		"GAIN=3":   {0, "1,/S/amps,21,21,warning", ""},
		"GAIN=0":   {0, "1,/S/counts,7,7", "no gain (2 packet(s); first: packet 0)"},
		"GAIN":     {exitUsage, "", "NAME=VALUE"},
		"GAINS=1":  {exitFailed, "", "GAIN"},
		"counts=1": {exitFailed, "", "is telemetered"},
	} {
		got := perigee(t, seven+seven, "decode", "--db", db, "--set", setting, "-")
		if got.status != want.status || !strings.Contains(got.stdout, want.stdout) || !strings.Contains(got.stderr, want.stderr) {
			t.Errorf("%s: %+v", setting, got)
		}
	}
	if got := perigee(t, seven, "decode", "--db", db, "--set", "GAIN=3", "--explain", "-"); !strings.Contains(got.stdout, "/S/amps = 21") {
		t.Errorf("--explain: %+v", got)
	}
}
