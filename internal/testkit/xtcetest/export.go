// Package xtcetest holds exported XTCE to the schemas, and to the model that it
// was written from.
package xtcetest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// Versions are those that can be written.
var Versions = []string{"1.1", "1.2", "1.3"}

// Export writes db and loads the result. It fails the test for each difference
// that the writer did not announce for that definition.
func Export(t testing.TB, db *mdb.Database, version string) (files []xtce.File, reloaded *mdb.Database, said mdb.Problems) {
	t.Helper()
	files, said = xtce.Write(db, xtce.WriteOptions{Version: version})
	reloaded, problems := xtce.Load(files, xtce.Options{})
	if err := problems.Err(); err != nil {
		t.Fatalf("XTCE %s: the export does not load: %v", version, err)
	}
	// What cannot be expressed may disable a definition, and all that leans on it.
	lossy := said.Err() != nil
	for _, d := range Compare(db, reloaded) {
		if !announced(said, d) && (!lossy || !d.Disabled) {
			t.Errorf("XTCE %s: %s %s differs without a word: %s", version, d.Name, d.Path, d.Detail)
		}
	}
	return files, reloaded, said
}

// changes gives, for each kind of problem, the fields that it excuses.
var changes = map[string]string{
	"description": "Description Header SystemType AssetType Base ShortDescription Form OperationName TriggerNames MessageSet SpaceSystemAtRisk",
	"name":        "Name", "unnamed": "Name", "unit": "Units", "to-string": "ToString", "parameter-ref": "ParameterRefs",
	"disabled": "exists", "base-type": "BaseType", "initial-value": "InitialValue",
	"data-source": "DataSource", "persistence": "Persistence", "float-size": "SizeInBits", "character-width": "CharacterWidth",
	"enumeration": "Enumerations", "member": "Members", "range": "ValidRange ValidRangeSet SizeRangeInCharacters",
	"dimensions": "Dimensions Kind", "last-entry": "LastEntryForThisArrayInstance", "adjustment": "Slope Intercept", "lookup": "Lookup",
	"time-unit": "Time TimeAssociation StaticRanges ChangeRanges", "epoch": "Epoch Offset", "time-association": "TimeAssociation",
	"float": "Encoding", "change-threshold": "ChangeThreshold", "byte-order": "ByteOrder BitOrder ByteSignificance",
	"character-set": "Format", "max-size": "MaxSizeInBits", "string-size": "TerminationChar SizeInBitsOfSizeTag",
	"check": "ErrorDetectCorrect", "number": "Order Size BitsFromReference BadFramesToAutoInvert",
	"calibrator": "DefaultCalibrator ContextCalibrators", "polynomial": "Polynomial MathOperation", "angle": "MathOperation",
	"alarm": "Conditions ChangeConditions CustomAlarm Enumerations Strings ContextAlarms", "alarm-off": "DefaultAlarm ContextAlarms",
	"conformance": "MinConformance", "limits": "StaticRanges ChangeRanges MultiRanges", "idle-pattern": "IdlePattern",
	"restriction": "RestrictionCriteria", "segment-order": "Order", "trigger": "Triggers TriggerContainer",
	"algorithm": "Outputs Triggers TriggerContainer", "service": "Containers",
	"command-ref": "CommandRefs", "command-container": "Abstract IdlePattern", "significance": "ConsequenceLevel", "return": "ReturnParameter",
}

func announced(said mdb.Problems, d Difference) bool {
	fields := strings.Split(d.Path, ".")
	return slices.ContainsFunc(said, func(p mdb.Problem) bool {
		return slices.ContainsFunc(strings.Fields(changes[p.Kind]), func(field string) bool { return slices.Contains(fields, field) }) &&
			strings.Contains(p.Message, " "+d.Name+": ")
	})
}

// Validate has xmllint check files against a version's schema, with no network.
func Validate(t testing.TB, version string, files []xtce.File) {
	t.Helper()
	schemas := testkit.Shared(t, "corpus", "xsd")
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	catalog := testkit.WriteFile(t, "catalog.xml", `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
<system systemId="http://www.w3.org/2001/03/xml.xsd" uri="`+filepath.Join(schemas, "xml.xsd")+`"/></catalog>`)
	args, dir := []string{"--nonet", "--noout", "--schema", filepath.Join(schemas, "SpaceSystemV"+version+".xsd")}, t.TempDir()
	for i, file := range files {
		name := fmt.Sprintf("%d-%s", i, strings.NewReplacer("/", "_", " ", "_").Replace(file.Name))
		if err := os.WriteFile(filepath.Join(dir, name), file.Data, 0o600); err != nil {
			t.Fatal(err)
		}
		args = append(args, name)
	}
	cmd := exec.CommandContext(t.Context(), "xmllint", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "XML_CATALOG_FILES="+catalog)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("XTCE %s: xmllint: %v\n%.4000s", version, err, regexp.MustCompile(`(?m)^.* validates\n|\{http[^}]*\}`).ReplaceAll(out, nil))
	}
}
