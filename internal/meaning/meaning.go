// Package meaning says what a database's definitions mean, in a canonical form
// that does not depend on how, where or in what order they were written.
//
// Fields of the model that have no wording of their own are put into words by
// reflection, so a field that is added to the model cannot be overlooked.
package meaning

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"reflect"
	"strings"

	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Aspect says what a Fact is about.
type Aspect string

// The aspects. AspectDescription is the only one that is just for people.
const (
	AspectDefinition  Aspect = "definition"
	AspectLayout      Aspect = "layout"
	AspectCriteria    Aspect = "criteria"
	AspectType        Aspect = "type"
	AspectEncoding    Aspect = "encoding"
	AspectCalibrator  Aspect = "calibrator"
	AspectLabel       Aspect = "label"
	AspectAlarm       Aspect = "alarm"
	AspectAlgorithm   Aspect = "algorithm"
	AspectSafeguard   Aspect = "safeguard"
	AspectVerifier    Aspect = "verifier"
	AspectEffect      Aspect = "effect"
	AspectAlias       Aspect = "alias"
	AspectAncillary   Aspect = "ancillary"
	AspectDescription Aspect = "description"
)

// Fact is one statement about a definition. Its Key is unique there.
type Fact struct {
	Aspect Aspect `json:"aspect"`
	Key    string `json:"key"`
	Text   string `json:"text"`
}

// Definition is a parameter, a container or anything else with a qualified name.
// A type is not one: its meaning is part of each parameter that has it.
type Definition struct {
	Kind string `json:"kind"`
	Name string `json:"name"`

	base  *mdb.Definition
	model any
}

// Reader reads one database. It is for one goroutine.
type Reader struct {
	db        *mdb.Database
	heirs     map[*mdb.SequenceContainer][]*mdb.SequenceContainer
	layouts   map[*mdb.SequenceContainer]*layout
	typeFacts map[*mdb.DataType][]Fact
	typeSizes map[*mdb.DataType]int64
}

// NewReader returns a reader of a database that loaded without errors.
func NewReader(db *mdb.Database) *Reader {
	r := &Reader{
		db: db, heirs: map[*mdb.SequenceContainer][]*mdb.SequenceContainer{}, layouts: map[*mdb.SequenceContainer]*layout{},
		typeFacts: map[*mdb.DataType][]Fact{}, typeSizes: map[*mdb.DataType]int64{},
	}
	for _, c := range db.Containers {
		if !c.Disabled && c.BaseContainer != nil {
			r.heirs[c.BaseContainer] = append(r.heirs[c.BaseContainer], c)
		}
	}
	return r
}

// Heirs returns the containers that inherit directly from c and are not disabled.
func (r *Reader) Heirs(c *mdb.SequenceContainer) []*mdb.SequenceContainer { return r.heirs[c] }

// Definitions lists every definition. A new kind needs only a line here.
func (r *Reader) Definitions() iter.Seq[Definition] {
	return func(yield func(Definition) bool) {
		_ = each(yield, "system", allSystems(r.db.Systems)) &&
			each(yield, "container", r.db.Containers) &&
			each(yield, "parameter", r.db.Parameters) &&
			each(yield, "algorithm", r.db.Algorithms) &&
			each(yield, "stream", r.db.Streams) &&
			each(yield, "message", r.db.Messages) &&
			each(yield, "service", r.db.Services) &&
			each(yield, "command", r.db.Commands) &&
			each(yield, "block command", r.db.BlockCommands)
	}
}

func each[Model any](yield func(Definition) bool, kind string, models []*Model) bool {
	for _, model := range models {
		base := definitionOf(reflect.ValueOf(model))
		if !yield(Definition{Kind: kind, Name: base.QualifiedName, base: base, model: model}) {
			return false
		}
	}
	return true
}

func allSystems(systems []*mdb.SpaceSystem) (all []*mdb.SpaceSystem) {
	for _, system := range systems {
		all = append(append(all, system), allSystems(system.Children)...)
	}
	return all
}

// Facts says all that a definition means.
func (r *Reader) Facts(d Definition) []Fact {
	var f facts
	f.describe("", d.base.Description)
	if d.base.Disabled { // the rest of it may be incomplete
		f.add(AspectDefinition, "disabled", "true")
		return f.unique()
	}
	switch model := d.model.(type) {
	case *mdb.SpaceSystem:
		f.add(AspectDescription, "header", text(model.Header))
	case *mdb.Parameter:
		f = append(f, r.factsOfType(model.Type)...)
		if model.InitialValue != nil {
			f.add(AspectDefinition, "initial value", literal(model.Type, true, *model.InitialValue))
		}
		f.rest(AspectDefinition, "", model, "Type", "InitialValue")
	case *mdb.SequenceContainer:
		f.add(AspectCriteria, "criteria", text(model.RestrictionCriteria))
		f.rest(AspectDefinition, "", model, "Entries", "RestrictionCriteria")
		for _, field := range r.ownLayout(model).fields {
			f.add(AspectLayout, field.Name, field.String())
		}
	case *mdb.MetaCommand:
		r.command(&f, model)
	case *mdb.BlockMetaCommand:
		f.block(model)
	case *mdb.Algorithm:
		f.add(AspectDescription, "operation name", model.OperationName)
		f.rest(AspectAlgorithm, "", model, "OperationName")
	default:
		f.rest(AspectDefinition, "", model)
	}
	return f.unique()
}

// Settings puts the decoding settings into words.
func Settings(options decode.Options) []Fact {
	var f facts
	if clock := options.Clock; clock != nil {
		f.add(AspectDefinition, "clock", fmt.Sprintf("%s (SHA-256 %.8x)", clock.Name, sha256.Sum256([]byte(clock.Text))))
		f.rest(AspectDefinition, "clock ", &clock.Settings)
		options.Clock = nil
	}
	f.rest(AspectDefinition, "", &options)
	return f
}

type facts []Fact

func (f *facts) add(aspect Aspect, key, text string) {
	if text != "" {
		*f = append(*f, Fact{aspect, key, text})
	}
}

// rest adds a fact for each field of a struct that is set and is not among those done.
func (f *facts) rest(aspect Aspect, prefix string, model any, done ...string) {
	for name, value := range fieldsOf(reflect.ValueOf(model).Elem(), done...) {
		f.add(aspect, prefix+name, value)
	}
}

func (f *facts) describe(prefix string, d mdb.Description) {
	f.add(AspectDescription, prefix+"description", oneLine(d.ShortDescription))
	f.add(AspectDescription, prefix+"long description", oneLine(d.LongDescription))
	for _, alias := range sortedByText(d.Aliases) {
		f.add(AspectAlias, strings.TrimSpace(prefix+"alias "+alias.NameSpace), alias.Alias)
	}
	for _, data := range sortedByText(d.AncillaryData) {
		value := oneLine(data.Value + " " + data.Href)
		if value == "" {
			value = "(empty)"
		}
		f.add(AspectAncillary, prefix+"ancillary "+data.Name, value)
	}
}

// unique numbers the second and later uses of a key.
func (f facts) unique() []Fact {
	uses := make(map[string]int, len(f))
	for i, fact := range f {
		if uses[fact.Key]++; uses[fact.Key] > 1 {
			f[i].Key = fmt.Sprintf("%s (%d)", fact.Key, uses[fact.Key])
		}
	}
	return f
}

func oneLine(s string) string { return strings.Join(strings.Fields(s), " ") }
