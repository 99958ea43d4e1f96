package verify

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/perigee-ground/perigee/pkg/internal/fields"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// Rules are the compiled constraints, verifiers and effects of a database's
// commands. Goroutines can share them.
type Rules struct {
	db       *mdb.Database
	dict     *record.Dictionary
	plans    map[*mdb.MetaCommand]*plan
	problems mdb.Problems
	// depths says how many samples are needed of each value that a command reads.
	depths map[string]int

	// mu guards what is made at its first use.
	mu    sync.Mutex
	scope *scope
}

// A scope is all that a command can refer to: the database's fields, and after
// them its commands' arguments, each in the guise of a parameter.
type scope struct {
	table     *fields.Table
	dict      *record.Dictionary
	arguments map[*mdb.Argument]*mdb.Parameter
	// supplied has the parameters that a container or an algorithm gives values to.
	supplied map[*mdb.Parameter]bool
	holders  map[*mdb.SequenceContainer]map[string]bool
}

// Compile prepares the commands of a database, whose fields dict describes.
func Compile(db *mdb.Database, dict *record.Dictionary) *Rules {
	r := &Rules{db: db, dict: dict, plans: map[*mdb.MetaCommand]*plan{}, depths: map[string]int{}}
	for _, command := range db.Commands {
		if command.Abstract || command.Disabled {
			continue
		}
		c := &compiler{rules: r, command: command, depths: r.depths, at: command.Source}
		p, err := c.plan()
		if err != nil {
			p = &plan{fault: fmt.Errorf("%s cannot be sent: %w", command.QualifiedName, err)}
			r.problems.Addf(mdb.Warning, c.at, "verification", "%v", p.fault)
		}
		r.plans[command] = p
	}
	return r
}

// Problems returns a warning for each command that cannot be checked, and so is
// never sent, and for each effect that cannot be carried out.
func (r *Rules) Problems() mdb.Problems { return r.problems }

// Validate says why an expectation cannot be checked, or nil.
func (r *Rules) Validate(e Expectation) error {
	_, err := r.expect(e)
	return err
}

func (r *Rules) planOf(command *mdb.MetaCommand) *plan {
	if p := r.plans[command]; p != nil {
		return p
	}
	return &plan{fault: fmt.Errorf("%s is abstract or disabled", command.QualifiedName)}
}

// names returns the scope. After Compile, the caller holds mu.
func (r *Rules) names() *scope {
	if r.scope != nil {
		return r.scope
	}
	s := &scope{
		arguments: map[*mdb.Argument]*mdb.Parameter{}, supplied: map[*mdb.Parameter]bool{},
		holders: map[*mdb.SequenceContainer]map[string]bool{},
	}
	all := slices.Clone(r.db.Parameters)
	for _, command := range r.db.Commands {
		for _, a := range command.Arguments {
			if !command.Disabled && a.Type != nil {
				p := &mdb.Parameter{Type: a.Type}
				p.Name, p.QualifiedName = a.Name, a.Name
				s.arguments[a], all = p, append(all, p)
			}
		}
	}
	s.table = fields.New(&mdb.Database{Parameters: all})
	s.dict = &record.Dictionary{Fields: slices.Clone(r.dict.Fields)}
	for _, leaf := range s.table.Leaves[min(len(r.dict.Fields), len(s.table.Leaves)):] {
		s.dict.Fields = append(s.dict.Fields, argumentField(leaf))
	}
	for _, container := range r.db.Containers {
		for _, entry := range container.Entries {
			s.supplied[entry.Parameter] = s.supplied[entry.Parameter] || !container.InCommandMetaData
		}
	}
	for _, algorithm := range r.db.Algorithms {
		for _, output := range algorithm.Outputs {
			if output.Ref != nil {
				s.supplied[output.Ref.Parameter] = true
			}
		}
	}
	r.scope = s
	return s
}

var argumentKinds = map[mdb.TypeKind]record.Kind{
	mdb.IntegerType: record.Signed, mdb.FloatType: record.Float64, mdb.EnumeratedType: record.Enumerated,
	mdb.BooleanType: record.Boolean, mdb.StringType: record.String, mdb.BinaryType: record.Binary,
	mdb.AbsoluteTimeType: record.Time, mdb.RelativeTimeType: record.Float64,
}

func argumentField(leaf fields.Leaf) record.Field {
	of := leaf.Type
	encoding := cmp.Or(of.Encoding, &mdb.DataEncoding{})
	field := record.Field{Name: leaf.Name, Dimensions: leaf.Dimensions, Converted: true, Raw: record.Signed, Value: argumentKinds[of.Kind]}
	switch {
	case encoding.Kind == mdb.FloatEncoding:
		field.Raw = record.Float64
	case encoding.Kind == mdb.StringEncoding:
		field.Raw = record.String
	case encoding.Kind == mdb.BinaryEncoding:
		field.Raw = record.Binary
	case encoding.Format == "unsigned":
		field.Raw = record.Unsigned
	}
	switch calibrated := encoding.DefaultCalibrator != nil || len(encoding.ContextCalibrators) > 0; {
	case of.Kind == mdb.IntegerType && calibrated:
		field.Value = record.Float64
	case of.Kind == mdb.IntegerType && (!of.Signed || field.Raw == record.Unsigned):
		field.Value = record.Unsigned
	case of.Kind == mdb.FloatType && !calibrated && encoding.Kind == mdb.FloatEncoding && encoding.SizeInBits == 32:
		field.Value = record.Float32
	}
	for _, state := range of.Enumerations {
		field.Labels = append(field.Labels, record.Label{Min: state.Value, Max: state.MaxValue, Text: state.Label})
	}
	return field
}

// holdersOf names the containers whose packets always hold the wanted one.
func (s *scope) holdersOf(wanted *mdb.SequenceContainer, all []*mdb.SequenceContainer) map[string]bool {
	if found := s.holders[wanted]; found != nil {
		return found
	}
	found := map[string]bool{wanted.QualifiedName: true}
	holds := func(c *mdb.SequenceContainer) bool { return c != nil && found[c.QualifiedName] }
	includes := func(e *mdb.Entry) bool {
		return e.Kind == mdb.ContainerRefEntry && e.IncludeCondition == nil && e.Repeat == nil && holds(e.Container)
	}
	for grown := true; grown; {
		grown = false
		for _, c := range all {
			if !holds(c) && (holds(c.BaseContainer) || slices.ContainsFunc(c.Entries, includes)) {
				found[c.QualifiedName], grown = true, true
			}
		}
	}
	s.holders[wanted] = found
	return found
}

// find returns a reference to the one value that a name picks. The caller holds mu.
func (r *Rules) find(name string) (*mdb.ParameterInstanceRef, error) {
	at, err := r.dict.Find(name)
	if err != nil {
		return nil, err
	}
	leaf := r.names().table.Leaves[at.ID]
	if len(at.Indexes) < leaf.Dimensions {
		return nil, fmt.Errorf("%s is an array: name one element", leaf.Name)
	}
	ref := &mdb.ParameterInstanceRef{Parameter: leaf.Parameter, UseCalibratedValue: true}
	for step := range strings.SplitSeq(strings.ReplaceAll(leaf.Name[len(leaf.Parameter.QualifiedName):], "[]", ".[]"), ".") {
		if step == "[]" {
			ref.Path, at.Indexes = append(ref.Path, mdb.PathStep{Index: int(at.Indexes[0])}), at.Indexes[1:]
		} else if step != "" {
			ref.Path = append(ref.Path, mdb.PathStep{Member: step})
		}
	}
	return ref, nil
}

// expect makes a CompleteVerifier of an expectation.
func (r *Rules) expect(e Expectation) (*verifier, error) {
	operator := cmp.Or(e.Operator, mdb.Equal)
	if !slices.Contains([]mdb.Operator{mdb.Equal, mdb.NotEqual, mdb.Less, mdb.LessOrEqual, mdb.Greater, mdb.GreaterOrEqual}, operator) {
		return nil, fmt.Errorf("%q is not one of ==, !=, <, <=, > and >=", operator)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	ref, err := r.find(e.Parameter)
	if err != nil {
		return nil, err
	}
	from := &mdb.CommandVerifier{
		Stage:  mdb.Complete,
		Match:  &mdb.MatchCriteria{Comparison: &mdb.Comparison{Left: ref, Operator: operator, Value: e.Value}},
		Window: mdb.CheckWindow{TimeToStopChecking: cmp.Or(e.Within, defaultWindow), FromCommandRelease: true},
	}
	from.Name = "expected " + e.Parameter
	return (&compiler{rules: r, depths: map[string]int{}}).verifier(from)
}

// single compiles the reading of one named value.
func (r *Rules) single(name string) (*value, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	ref, err := r.find(name)
	if err != nil {
		return nil, err
	}
	return (&compiler{rules: r, depths: map[string]int{}}).value(ref)
}
