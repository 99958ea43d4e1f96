package xtce

import (
	"strings"
	"testing"
	"time"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

func commands(t *testing.T, edits ...string) string {
	t.Helper()
	text := string(testkit.ReadFile(t, "testdata/export/commands.xml"))
	for i := 0; i < len(edits); i += 2 {
		if !strings.Contains(text, edits[i]) {
			t.Fatalf("commands.xml has no %s", edits[i])
		}
		text = strings.Replace(text, edits[i], edits[i+1], 1)
	}
	return text
}

func TestCommandsInherit(t *testing.T) {
	db := loadClean(t, commands(t))
	checkPromise(t, db)
	base, load, fire := db.Commands[0], db.Commands[1], db.Commands[2]
	header := db.Containers[1]
	equal(t, "a layout through BaseContainer", load.Layout(), []*mdb.SequenceContainer{header, base.CommandContainer, load.CommandContainer})
	equal(t, "a layout without one", fire.Layout(), []*mdb.SequenceContainer{header, base.CommandContainer, fire.CommandContainer})
	equal(t, "arguments", fire.AllArguments(), []*mdb.Argument{base.Arguments[0], fire.Arguments[0]})
	equal(t, "ranges", len(fire.Argument("level").Type.ValidRangeSet), 2)

	entries := load.CommandContainer.Entries
	equal(t, "a fixed value that is too long", entries[0].BinaryValue, []byte{0x0A, 0xBC})
	equal(t, "one that is too short", entries[5].BinaryValue, []byte{0, 1})
	count := entries[5].Repeat.Count.Dynamic.Ref
	equal(t, "a member of an argument", []any{count.Argument, count.Path}, []any{"at", []mdb.PathStep{{Member: "x"}}})

	handling, err := fire.Handling()
	equal(t, "handling", []any{handling, err}, []any{mdb.Handling{Delay: time.Second, Predecessor: "Load", Hazardous: true, VirtualChannel: new(2)}, nil})
	predecessor, err := db.Predecessor(fire)
	equal(t, "predecessor", []any{predecessor, err}, []any{load, nil})
	equal(t, "listed commands", db.Systems[0].Children[0].CommandRefs, []*mdb.MetaCommand{fire})
	equal(t, "steps", db.BlockCommands[0].Steps[0].ArgumentAssignments[0].Value, "9")
}

func TestSafeguardsAndVerifiers(t *testing.T) {
	fire := loadClean(t, commands(t)).Commands[2]
	equal(t, "time-out", fire.TransmissionConstraints[0].TimeOut, 1500*time.Millisecond)
	equal(t, "scope", fire.Interlock.ScopeToSpaceSystem.QualifiedName, "/Sat/Payload")
	equal(t, "first window", fire.Verifiers[0].Window, mdb.CheckWindow{TimeToStopChecking: 5 * time.Second, FromCommandRelease: true})
	equal(t, "second window", fire.Verifiers[1].Window, mdb.CheckWindow{TimeToStartChecking: time.Second, TimeToStopChecking: time.Minute})
	equal(t, "stages", []mdb.VerifierStage{fire.Verifiers[1].Stage, fire.ParametersToSet[0].SetOnVerification, fire.AlarmSuspensions[0].VerifierToTriggerOn},
		[]mdb.VerifierStage{mdb.Executing, mdb.Complete, mdb.Release})
	for written, want := range map[string]mdb.ConsequenceLevel{"none": "normal", "distress": "vital", "severe": "forbidden", "user1": "user1"} {
		db := loadClean(t, commands(t, `"critical"`, `"`+written+`"`))
		equal(t, written, db.Commands[2].DefaultSignificance.ConsequenceLevel, want)
	}
}

func TestAFaultDisablesTheWholeCommand(t *testing.T) {
	const all = "Base Load Fire Twice"
	for _, c := range []struct{ old, edit, message, disabled string }{
		{`"mode" value="3"`, `"mood" value="3"`, `parameter "mood" is not defined`, "Fire Twice"},
		{`consequenceLevel="critical"`, `consequenceLevel="dire"`, `consequenceLevel "dire"`, "Fire Twice"},
		{`consequenceLevel="critical"`, `consequenceLevl="critical"`, `did you mean "consequenceLevel"`, "Fire Twice"},
		{`"Payload" verif`, `"Bus" verif`, `SpaceSystem "Bus" is not defined`, "Fire Twice"},
		{`"PT1M"`, `"PT0S"`, "before it starts", "Fire Twice"},
		{`"PT1.5S"`, `"-PT1S"`, "is not between 0 and ten years", "Fire Twice"},
		{`<CheckWindow timeToStopChecking="PT2M"/>`, ``, "has no <CheckWindow>", "Fire Twice"},
		{`<Interlock `, `<Interlok `, `did you mean "Interlock"`, "Fire Twice"},
		{`Entry argumentRef="level"`, `Entry argumentRef="levl"`, `argument "levl" is not defined (did you mean "level"?)`, "Fire Twice"},
		{`<Argument name="level"`, `<Argument name="opcode"`, `duplicate argument "opcode"`, "Fire Twice"},
		{`perigee.hazardous`, `perigee.hazardus`, "the name is not one of", "Fire Twice"},
		{`"perigee.hazardous">true`, `"perigee.disabled">its delay is unclear`, "its delay is unclear", "Fire Twice"},
		{`>Load<`, `>Lode<`, "must name one command and names 0", "Fire Twice"},
		{`"byte count"/><Linear`, `"size"/><Linear`, `argument "size" is not defined`, "Load Fire Twice"},
		{`"at.x"`, `"at.z"`, `argument at has no member "z"`, "Load Fire Twice"},
		{`ArrayArgumentRefEntry argumentRef="list"`, `ArrayArgumentRefEntry argumentRef="at"`, "argument at is not an array", "Load Fire Twice"},
		{`binaryValue="0ABC"`, `binaryValue="1XYZ"`, "is not hexadecimal", "Load Fire Twice"},
		{`"opcode" argumentValue="1"`, `"code" argumentValue="1"`, `argument "code" is not defined`, "Load Fire Twice"},
		{`"level" argumentValue="9"`, `"opcode" argumentValue="9"`, "cannot be overridden", "Twice"},
		{`Step metaCommandRef="Fire"/>`, `Step metaCommandRef="Base"/>`, "is abstract", "Twice"},
		{`8-12`, `8-64`, "virtual channels from 0 to 63", all},
		{`>1s<`, `>soon<`, "a time to wait", all},
		{`Entry parameterRef="apid"`, `Entry parameterRef="lost"`, "the entry at a.xml", all},
		{`<ArgumentList><Argument name="opcode"`, `<BaseMetaCommand metaCommandRef="Load"/><ArgumentList><Argument name="opcode"`, "cycle", all},
	} {
		db, problems := load(commands(t, c.old, c.edit))
		checkPromise(t, db)
		wantProblem(t, problems, c.message)
		var disabled []string
		for _, d := range []mdb.Definition{db.Commands[0].Definition, db.Commands[1].Definition, db.Commands[2].Definition, db.BlockCommands[0].Definition} {
			if d.Disabled {
				disabled = append(disabled, d.Name)
			}
		}
		equal(t, "what "+c.edit+" disables", strings.Join(disabled, " "), c.disabled)
	}
}

func TestAValidRangeNarrowsTheSet(t *testing.T) {
	db := loadClean(t, commands(t, `<ValidRangeSet><ValidRange minInclusive="1"`, `<ValidRange minExclusive="1" maxInclusive="5"/><ValidRangeSet><ValidRange minInclusive="1"`))
	equal(t, "range", db.Commands[2].Arguments[0].Type.ValidRangeSet[0].Range,
		mdb.Range{Min: &mdb.Bound{Value: 1, Exclusive: true, Text: "1"}, Max: &mdb.Bound{Value: 3, Text: "3"}})
}

func TestCommandsOfVersion10(t *testing.T) {
	db := loadClean(t, `<SpaceSystem xmlns="`+namespace11+`" name="S">`+telemetry(byteType, paramA, "")+`<CommandMetaData><ArgumentTypeSet>
		<IntegerArgumentType name="n"><IntegerDataEncoding/><ValidRange min="1" max="2"/></IntegerArgumentType>
		<ArgumementArrayType name="list" arrayType="n" numberOfDimensions="1"/></ArgumentTypeSet>
		<MetaCommandSet><MetaCommand name="C"><ArgumentList><Argument name="x" argumentTypeRef="list"/></ArgumentList>
		<CommandContainer name="C"><EntryList><FixedValueEntry binaryValue="0001"/>
		<ArrayArgumentRefEntry parameterRef="x"><DimensionList>`+dimension(1)+`</DimensionList></ArrayArgumentRefEntry></EntryList></CommandContainer>
		<Verifiers><CompleteVerifier timeToWait="PT3S"><Comparison parameterRef="a" value="1"/></CompleteVerifier></Verifiers>
		<ParameterToSetList><ParameterToSet><ParameterRef parameterRef="a"/><Derivation><Value>1</Value></Derivation></ParameterToSet></ParameterToSetList>
		</MetaCommand></MetaCommandSet></CommandMetaData></SpaceSystem>`)
	c := db.Commands[0]
	equal(t, "range", c.Arguments[0].Type.ElementType.ValidRangeSet[0].Max.Value, 2)
	equal(t, "entries", []any{c.CommandContainer.Entries[0].SizeInBits, c.CommandContainer.Entries[1].Argument}, []any{16, "x"})
	equal(t, "window", c.Verifiers[0].Window.TimeToStopChecking, 3*time.Second)
	equal(t, "stage", c.ParametersToSet[0].SetOnVerification, mdb.Release)
}
