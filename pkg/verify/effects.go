package verify

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/internal/calibrate"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

// An effect is an Effect that waits for a stage. A derivation gives its value then.
type effect struct {
	Effect
	stage      stage
	derivation *calibrate.Math
	inputs     *inputs
	kind       record.Kind
}

func nameOf(ref *mdb.ParameterInstanceRef) string {
	name := ref.Parameter.QualifiedName
	for _, step := range ref.Path {
		if step.Member != "" {
			name += "." + step.Member
		} else {
			name += fmt.Sprintf("[%d]", step.Index)
		}
	}
	return name
}

func (c *compiler) effects(p *plan, of *mdb.MetaCommand) error {
	for _, from := range of.AlarmSuspensions {
		if from.SuspenseTime > 0 {
			e := Effect{Parameter: nameOf(from.Ref), Suspend: from.SuspenseTime}
			p.effects = append(p.effects, &effect{Effect: e, stage: stageOf(from.VerifierToTriggerOn, release)})
		}
	}
	for _, from := range of.ParametersToSet {
		e := &effect{Effect: Effect{Parameter: nameOf(from.Ref), Value: from.NewValue}, stage: stageOf(from.SetOnVerification, complete)}
		if source := from.Ref.Parameter.DataSource; source != mdb.Local && source != mdb.Ground {
			// Nothing on the ground may pose as the spacecraft's own report.
			e.Problem = fmt.Sprintf("it is %s, and only a local or ground parameter can be set", cmp.Or(source, mdb.Telemetered))
			c.rules.problems.Addf(mdb.Warning, from.Source, "verification", "after %s, %s", c.command.Name, e.Effect)
		} else if err := c.setting(e, from); err != nil {
			c.at = from.Source
			return fmt.Errorf("its ParameterToSet %s: %w", e.Parameter, err)
		}
		p.effects = append(p.effects, e)
	}
	return nil
}

func (c *compiler) setting(e *effect, from *mdb.ParameterToSet) error {
	this := *from.Ref
	this.UseCalibratedValue, this.Instance = true, 0
	target, err := c.value(&this)
	if err != nil {
		return err
	}
	if from.Derivation == nil {
		_, err := target.cells.Literal(target.source().Field, target.Kind, from.NewValue)
		return err
	}
	e.inputs, e.kind = c.newInputs(), target.Kind
	steps := slices.Clone(from.Derivation)
	for i := range steps {
		if steps[i].This {
			steps[i] = mdb.MathStep{Parameter: &this}
		}
		if steps[i].Parameter != nil {
			if steps[i].Parameter, err = e.inputs.ref(steps[i].Parameter); err != nil {
				return err
			}
		}
	}
	e.derivation, err = calibrate.NewMath(steps, e.inputs.cells)
	e.inputs.finish()
	return err
}

func (e *effect) derive(s *scene) (value, problem string) {
	cells, found := e.inputs.load(s)
	if found.doubt != "" {
		return "", found.doubt
	}
	result, ok := e.derivation.Apply(0, cells)
	switch {
	case !ok:
		return "", "its Derivation gives no finite number"
	case e.kind == record.Time:
		return tai.Time(result * float64(time.Second)).String(), ""
	case e.kind == record.Boolean:
		return strconv.FormatBool(result != 0), ""
	case e.kind == record.Signed || e.kind == record.Unsigned || e.kind == record.Enumerated:
		return strconv.FormatFloat(math.Floor(result+0.5), 'f', 0, 64), ""
	}
	return strconv.FormatFloat(result, 'g', -1, 64), ""
}

// effectsOf returns the effects of the stages from first to last.
func (m *Monitor) effectsOf(f *flight, first, last stage, now tai.Time) (due []Effect) {
	for _, e := range f.plan.effects {
		if e.stage < first || e.stage > last {
			continue
		}
		effect := e.Effect
		if e.derivation != nil {
			s := m.scene(f.Command, now)
			s.ahead = true
			effect.Value, effect.Problem = e.derive(s)
		}
		if effect.sets() {
			r := m.readings.of(effect.Parameter, 1)
			r.pending, r.asked = r.pending+1, effect.Value
		}
		due = append(due, effect)
	}
	return due
}

func (e Effect) sets() bool { return e.Suspend == 0 && e.Problem == "" }

// Done says that the value which an effect sets has been fed, or never will be.
// Until then a constraint on that parameter waits, since its last value is about to be wrong.
func (m *Monitor) Done(e Effect) {
	if r := m.readings.byName[e.Parameter]; e.sets() && r != nil && r.pending > 0 {
		r.pending--
	}
}
