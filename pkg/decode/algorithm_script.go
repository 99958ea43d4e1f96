package decode

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/condition"
	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// yamcsOnly finds what scripts for Yamcs may use, and is not there to be used.
var yamcsOnly = regexp.MustCompile(`\bYamcs\.\w+|\.(generation|acquisition)Time\w*`)

// scriptCall is a CustomAlgorithm's script, and its inputs.
type scriptCall struct {
	program *script.Program
	inputs  []*valuePart
	// returns says that the only output is what the script returns.
	returns  bool
	literals *condition.Compiler
}

func problemKind(err error) string {
	if errors.Is(err, script.ErrLanguage) {
		return unsupported
	}
	return "algorithm"
}

// givesRaw reports whether a script may set an output's raw value, for its type to calibrate.
func givesRaw(a *mdb.Algorithm, output mdb.AlgorithmParameter) bool {
	return mentions(a, script.Name(output)+".rawValue")
}

func mentions(a *mdb.Algorithm, words string) bool {
	return strings.Contains(a.Text, words) && regexp.MustCompile(`(^|[^\w$.])`+regexp.QuoteMeta(words)+`($|[^\w$])`).MatchString(a.Text)
}

func (c *compiler) compileScript(a *draft) error {
	from := a.from
	program, err := script.Compile(from, "time")
	if err != nil {
		return err
	}
	if use := yamcsOnly.FindString(from.Text); use != "" {
		c.warnf(from.Source, unsupported, "the algorithm %s uses %s, which scripts here do not have", from.Name, strings.TrimPrefix(use, "."))
	}
	a.script = &scriptCall{program: program, literals: c.conditions}
	a.script.returns = len(from.Outputs) == 1 && !mentions(from, script.Name(from.Outputs[0]))
	for _, input := range from.Inputs {
		whole, err := newPart(c.table, input.Ref)
		if err != nil {
			return err
		}
		mandatory := slices.ContainsFunc(from.AncillaryData, func(note mdb.AncillaryData) bool {
			return strings.EqualFold(note.Name, "Yamcs:AlgorithmMandatoryInput") && strings.TrimSpace(note.Value) == input.Name
		})
		for leaf := range whole.leaves {
			raw := leaf.ref
			raw.UseCalibratedValue = false
			if leaf.value, err = c.conditions.Operand(&leaf.ref); err != nil {
				return err
			}
			if leaf.raw, err = c.conditions.Operand(&raw); err != nil {
				return err
			}
			if mandatory {
				a.operands = append(a.operands, leaf.value.Cell)
			}
		}
		a.script.inputs, a.reads = append(a.script.inputs, whole), append(a.reads, input.Ref)
	}
	return nil
}

func (d *Decoder) runScript(a *algorithm, runs *algorithmRuns) {
	call := script.Call{Memory: runs.Memory, Backoff: &runs.Backoff, Extra: []any{nil}}
	if d.out.TimeFromPacket || d.out.Time != 0 {
		call.Extra[0] = script.Milliseconds(d.out.Time)
	}
	for _, input := range a.script.inputs {
		var sample script.Input
		if sample.Value = d.scriptValue(input, false); sample.Value != nil {
			sample.Raw = d.scriptValue(input, true)
		}
		call.Inputs = append(call.Inputs, sample)
	}
	result, err := a.script.program.Run(call)
	if err == nil {
		err = d.emitResult(a, result)
	}
	if err == nil {
		runs.Memory = result.Memory
	} else if !script.IsWaiting(call, err) {
		d.algorithmFailed(a.from.QualifiedName, err)
	}
}

// scriptValue returns nil unless all of a part has a value.
func (d *Decoder) scriptValue(p *valuePart, raw bool) any {
	if p.parts == nil {
		operand := p.value
		if raw {
			operand = p.raw
		}
		if cell := &d.cells[operand.Cell]; cell.Known {
			return script.Value(&d.plan.dict.Fields[p.ID], record.Scalar{Kind: operand.Kind, Word: cell.Word, Bytes: cell.Bytes})
		}
		return nil
	}
	elements, members := []any{}, map[string]any{}
	for _, inner := range p.parts {
		switch value := d.scriptValue(inner, raw); {
		case value == nil:
			return nil
		case inner.member() == "":
			elements = append(elements, value)
		default:
			members[inner.member()] = value
		}
	}
	if len(members) > 0 {
		return members
	}
	return elements
}

// emitResult gives all of a run's outputs or, if one does not fit its type, none.
func (d *Decoder) emitResult(a *algorithm, result script.Result) error {
	if a.script.returns {
		result.Outputs[0].Value = result.Returned
	}
	var samples []groundSample
	for i, output := range result.Outputs {
		given, isRaw := output.Value, false
		if output.Raw != nil && (given == nil || !a.outputs[i].takesValue()) {
			given, isRaw = output.Raw, true
		}
		err := a.outputs[i].spread(given, func(t *target, value any) error {
			sample, err := d.scriptSample(a.script, t, value, isRaw)
			samples = append(samples, sample)
			return err
		})
		if err != nil {
			return err
		}
	}
	for _, sample := range samples {
		d.emitDerived(sample)
	}
	return nil
}

func (p *valuePart) takesValue() bool {
	return p.walk(func(leaf *valuePart) bool { return leaf.target.takesValue() })
}

// spread hands each target its share of what a script gave, unless that is nothing.
func (p *valuePart) spread(given any, take func(*target, any) error) error {
	if given == nil {
		return nil
	}
	if p.parts == nil {
		return take(p.target, given)
	}
	members, _ := given.(map[string]any)
	elements, _ := given.([]any)
	if small, ok := given.([]byte); ok {
		for _, b := range small {
			elements = append(elements, float64(b))
		}
	}
	for i, inner := range p.parts {
		share, ok := members[inner.member()]
		if inner.member() == "" && len(elements) == len(p.parts) {
			share, ok = elements[i], true
		}
		if !ok {
			return fmt.Errorf("its output %s needs all its members and elements, and no more", p.ref.Parameter.Name)
		}
		if err := inner.spread(share, take); err != nil {
			return err
		}
	}
	return nil
}

func (d *Decoder) scriptSample(call *scriptCall, t *target, given any, isRaw bool) (groundSample, error) {
	s, kind := t.scalar, t.scalar.value
	calibrated := !t.takesValue()
	if calibrated && !isRaw {
		return groundSample{}, fmt.Errorf("its output %s needs a rawValue", t.name)
	} else if calibrated {
		kind = s.raw
	}
	word, ok := d.scriptWord(call, t, kind, given)
	if !ok {
		return groundSample{}, fmt.Errorf("%.40q does not fit its %s output %s", fmt.Sprint(given), kind, t.name)
	}
	if !calibrated {
		return t.sample(word), nil
	}
	sample := groundSample{target: t, raw: word, status: record.NoValue}
	if s.convert != nil {
		sample.eng, sample.status = s.convert(d, word)
	}
	return sample, nil
}

func (d *Decoder) scriptWord(call *scriptCall, t *target, kind record.Kind, given any) (word uint64, ok bool) {
	switch given := given.(type) {
	case []byte:
		return d.out.AddBlob(given), kind == record.Binary
	case bool:
		if kind == record.String {
			return d.out.AddBlob(strconv.AppendBool(nil, given)), true
		} else if given {
			return numberWord(kind, 1)
		}
		return numberWord(kind, 0)
	case float64:
		switch kind {
		case record.String:
			return d.out.AddBlob(record.Scalar{Kind: record.Float64, Word: math.Float64bits(given)}.AppendText(nil)), true
		case record.Time:
			whole, fraction := math.Modf(given)
			const limit = 9e12 // int64 nanoseconds end in 2262
			return uint64(tai.FromUTC(time.UnixMilli(int64(whole))) + tai.Time(fraction*1e6)), math.Abs(given) < limit
		}
		return numberWord(kind, given)
	case string:
		cell, err := call.literals.Literal(t.ID, kind, given)
		if condition.HasBytes(kind) {
			cell.Word = d.out.AddBlob(cell.Bytes)
		}
		return cell.Word, err == nil
	}
	return 0, false
}
