package verify

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/perigee-ground/perigee/pkg/internal/script"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// An algorithm is a custom verifier, or one end of a window.
type algorithm struct {
	*inputs
	name    string
	program *script.Program
	// operands has the engineering and the raw value of each input.
	operands [][2]*value
	// counts is how many more inputs ask for the command's sequence count.
	counts int
}

func (c *compiler) algorithm(from *mdb.Algorithm) (*algorithm, error) {
	in := c.newInputs()
	own, err := in.algorithm(from)
	if err != nil {
		return nil, err
	}
	var counts []string
	for _, input := range from.HistoryInputs {
		if entry := strings.ToLower(input.Entry); !strings.Contains(entry, "seq") || !strings.Contains(entry, "count") {
			return nil, fmt.Errorf("the algorithm %s reads %s from the command history, where only the sequence count can be had", from.Name, input.Entry)
		}
		counts = append(counts, script.Name(mdb.AlgorithmParameter{Name: cmp.Or(input.Name, input.Entry)}))
	}
	a := &algorithm{inputs: in, name: from.Name, counts: len(counts)}
	if a.program, err = script.Compile(own, counts...); err != nil {
		return nil, fmt.Errorf("the algorithm %s: %w", from.Name, err)
	}
	for _, input := range own.Inputs {
		raw := *input.Ref
		raw.UseCalibratedValue = false
		first, firstErr := in.cells.Operand(input.Ref)
		second, err := in.cells.Operand(&raw)
		if err = cmp.Or(firstErr, err); err != nil {
			return nil, err
		}
		a.operands = append(a.operands, [2]*value{{in, first}, {in, second}})
	}
	in.finish()
	return a, nil
}

// run gives the script null for each input that cannot be used. One that trips over a null has no answer yet.
func (a *algorithm) run(s *scene, count *uint16) (answer any, found finding, err error) {
	cells, found := a.load(s)
	call := script.Call{Inputs: make([]script.Input, len(a.operands)), Extra: make([]any, a.counts)}
	for i, pair := range a.operands {
		if field := pair[0].source().field; cells[pair[0].Cell].Known {
			call.Inputs[i].Value = script.Value(field, pair[0].scalar(cells))
			if cells[pair[1].Cell].Known {
				call.Inputs[i].Raw = script.Value(field, pair[1].scalar(cells))
			}
		}
	}
	for i := 0; i < a.counts && count != nil; i++ {
		call.Extra[i] = map[string]any{"value": float64(*count), "rawValue": float64(*count)}
	}
	result, err := a.program.Run(call)
	if err != nil && !script.IsWaiting(call, err) {
		return nil, found, fmt.Errorf("the algorithm %s failed: %w", a.name, err)
	}
	return result.Returned, found, nil
}

// runScript reports whether a custom verifier gives true. Nothing else passes it,
// since databases written for Yamcs return an error's name or code for a failure.
func (m *Monitor) runScript(f *flight, c *check, s *scene) bool {
	answer, found, err := c.script.run(s, f.SequenceCount)
	if !found.evidence {
		return false
	}
	c.why = fmt.Sprintf("the algorithm %s gives %v", c.script.name, answer)
	_, isText := answer.(string)
	switch {
	case err != nil:
		m.resolve(f, c, Unknown, err.Error(), s.now)
	case answer == nil:
		c.why = cmp.Or(found.doubt, "the algorithm "+c.script.name+" gives nothing")
	case isText && answer != "":
		m.resolve(f, c, Failed, c.why, s.now)
	case answer == true, answer == false, answer == 0.0, isText:
	case c.stage == executing:
		m.steps = append(m.steps, Step{ID: f.ID, Time: s.now, Stage: c.stage.String(), Verifier: c.Name, Result: Progress, Detail: c.why})
	default:
		m.resolve(f, c, Unknown, c.why+", not true or false", s.now)
	}
	return answer == true
}
