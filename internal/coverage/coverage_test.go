package coverage

import (
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/database"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// The treatments, as the table names them.
const (
	honoured    = "honoured"
	description = "description"
	reported    = "reported"
)

// row is one name in the table, with the treatment of its row.
type row struct {
	pattern, treatment string
	used               bool
}

type table []*row

func readTable(t *testing.T) (rows table) {
	t.Helper()
	text := string(testkit.ReadFile(t, filepath.Join("..", "..", "docs", "xtce.md")))
	for _, line := range regexp.MustCompile(`(?m)^\| (honoured|description|reported) \|[^|]*\|([^|]*)\|`).FindAllStringSubmatch(text, -1) {
		for _, name := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(line[2], -1) {
			rows = append(rows, &row{pattern: name[1], treatment: line[1]})
		}
	}
	return rows
}

// find returns the treatment of the longest name that fits an item, or nothing.
func (rows table) find(at place, item string) string {
	best := &row{}
	for _, r := range rows {
		if fits(r.pattern, item) && matches(r.pattern, at, item) && len(r.pattern) > len(best.pattern) {
			best = r
		}
	}
	best.used = true
	return best.treatment
}

// treatment is the item's own, or else that of the nearest element around it.
func (rows table) treatment(at place, item string) string {
	if own := rows.find(at, item); own != "" || len(at) == 0 {
		return own
	}
	return rows.treatment(at[:len(at)-1], at.last().name())
}

// trial is what became of one generated document.
type trial struct {
	text            string
	model           snapshot
	faults, reports mdb.Problems
}

func (s *survey) try(at place, item, value string) trial {
	g := &generator{schema: s.schema, target: at, item: item, value: value, names: map[string]string{}}
	g.element(at[:1], true)
	usedType := ""
	if g.defining != "" {
		usedType = "/" + g.names["SpaceSystem"] + "/" + g.names[g.defining]
	}
	return tryDocument(g.out.String(), usedType, s.inUse)
}

func tryDocument(text, usedType string, inUse map[string]bool) trial {
	result := trial{text: text, model: snapshot{}}
	options := decode.Options{Root: "/Fixture/root"}
	if strings.Contains(text, "<MessageSet") { // messages identify packets only when no root is named
		options.Root = ""
	}
	compiled, _ := database.Build([]xtce.File{{Name: "generated.xml", Data: []byte(text)}, fixture(usedType, strings.Contains(text, "<ArgumentTypeSet"))}, options)
	for _, system := range compiled.Model.Systems {
		if system.Name != "Fixture" {
			photographer{result.model, inUse}.add("", reflect.ValueOf(*system), true, false)
		}
	}
	for _, p := range compiled.Problems {
		switch {
		case p.Kind == "command": // the fixture's own command is the one that uses an argument type
			result.reports = append(result.reports, p)
		case p.Severity != mdb.Error && p.File != "generated.xml":
		case p.Kind == "unsupported" || p.Kind == "verification":
			result.reports = append(result.reports, p)
		case p.Severity == mdb.Error || p.Kind == "stray" || strings.Contains(p.Message, "; this disables"):
			result.faults = append(result.faults, p)
		}
	}
	return result
}

// judge says how an item was treated, from documents that differ in it alone.
func judge(trials []trial, inUse map[string]bool) (treatment, evidence string) {
	var changed []string
	for _, trial := range trials {
		if len(trial.faults) > 0 {
			return "refused", fmt.Sprint(trial.faults[0], " in ", trial.text)
		}
		if len(trial.reports) > 0 {
			return reported, trial.reports[0].Message
		}
		changed = append(changed, trial.model.changed(trials[0].model)...)
	}
	slices.Sort(changed)
	changed = slices.Compact(changed)
	if changed == nil {
		return "skipped in silence", trials[len(trials)-1].text
	}
	for _, field := range changed {
		if inUse[field] && !isLabel(field) {
			return honoured, "an engine reads " + field
		}
	}
	return description, fmt.Sprint("no engine acts on ", changed)
}

// survey visits each element once for each name and type that it has, with all its attributes and children.
type survey struct {
	*schema
	t     *testing.T
	rows  table
	inUse map[string]bool
	items int
}

func (s *survey) run() {
	type key struct {
		name       string
		definition *xsd
	}
	type visit struct {
		at     place
		parent trial
	}
	seen := map[key]bool{}
	for queue := []visit{{at: place{s.root}}}; len(queue) > 0; queue = queue[1:] {
		at, parent := queue[0].at, queue[0].parent
		c, plain := s.contentOf(at.last()), s.try(at, "", "")
		want := s.rows.treatment(at[:len(at)-1], at.last().name())
		if want == reported || len(plain.faults)+len(plain.reports) > 0 {
			s.check(at, "", []trial{plain})
			continue
		}
		k := key{at.last().name(), c.definition}
		if seen[k] {
			// Its contents have been tried elsewhere, but here it may lead to nothing.
			if want == honoured && len(c.attributes)+len(c.elements) > 0 && plain.model.changed(parent.model) != nil {
				s.check(at, "", []trial{parent, plain})
			}
			continue
		}
		seen[k] = true
		s.checkItems(at, c, plain)
		// What many types share is thus met on an integer, where all of it means something.
		for _, integer := range []bool{true, false} {
			for _, child := range c.elements {
				if strings.HasPrefix(child.name(), "Integer") == integer {
					queue = append(queue, visit{at.child(child), plain})
				}
			}
		}
	}
}

func (s *survey) checkItems(at place, c *content, plain trial) {
	vary := func(item string, of *content) {
		var trials []trial
		for _, value := range samples(at, item, of) {
			if one := s.try(at, item, value); s.rows.find(at, item+"="+value) != "" {
				s.check(at, item+"="+value, []trial{one})
			} else {
				trials = append(trials, one)
			}
		}
		s.check(at, item, trials)
	}
	for _, attribute := range c.attributes {
		vary("@"+attribute.name(), s.contentOf(attribute))
	}
	if hasText(at, c) {
		vary("#text", c)
	} else if len(c.attributes)+len(c.elements) == 0 {
		s.check(at, "", []trial{s.try(at[:len(at)-1], "", ""), plain})
	}
}

func (s *survey) check(at place, item string, trials []trial) {
	s.items++
	name := at.String() + item
	if item == "" {
		at, item = at[:len(at)-1], at.last().name()
	}
	want := s.rows.treatment(at, item)
	if got, evidence := judge(trials, s.inUse); got != want {
		s.t.Errorf("%s is %s, but the table says %s: %s", name, got, want, evidence)
	}
}

func TestTheTableHoldsForEveryElementAndAttribute(t *testing.T) {
	testkit.Shared(t, "corpus", "xsd")                 // skip before the engines are type-checked
	defer debug.SetGCPercent(debug.SetGCPercent(1000)) // thousands of small loads would otherwise spend their time collecting
	rows, inUse := readTable(t), fieldsInUse(t)
	versions, surveyed := []string{"1.0", "1.1", "1.2", "1.3"}, 0
	for _, version := range versions {
		s := &survey{schema: readSchema(t, version), rows: rows, inUse: inUse}
		t.Run(version, func(t *testing.T) {
			s.t = t
			s.run()
			surveyed++
			t.Log(s.items, "items")
		})
	}
	for _, r := range rows {
		if !r.used && surveyed == len(versions) {
			t.Errorf("the table names %s, which is in no schema", r.pattern)
		}
	}
}

func TestTheJudgeTellsEachTreatmentApart(t *testing.T) {
	inUse := map[string]bool{"DataType.SizeInBits": true, "Description.ShortDescription": true}
	for want, text := range map[string]string{
		"refused":            `<IntegerParameterType name="T" colour="#"/>`,
		"skipped in silence": `<IntegerParameterType name="T" xmlns:unused="urn:#"/>`,
		description:          `<IntegerParameterType name="T" shortDescription="#" initialValue="#"/>`,
		honoured:             `<IntegerParameterType name="T" sizeInBits="#"/>`,
	} {
		var trials []trial
		for _, value := range []string{"8", "16"} {
			trials = append(trials, tryDocument(`<SpaceSystem name="S"><TelemetryMetaData><ParameterTypeSet>`+
				strings.Replace(text, "#", value, 1)+`</ParameterTypeSet></TelemetryMetaData></SpaceSystem>`, "", inUse))
		}
		if got, evidence := judge(trials, inUse); got != want {
			t.Errorf("%s is %s, want %s: %s", text, got, want, evidence)
		}
	}
}
