package script

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/dop251/goja"
	"github.com/dop251/goja/parser"
)

const (
	// TimeLimit is how long one run may take.
	TimeLimit      = 100 * time.Millisecond
	maxCallDepth   = 256
	maxMemoryBytes = 64 << 10
	maxErrorBytes  = 300
)

// ErrTimeLimit is returned for a run that was stopped.
var ErrTimeLimit = errors.New("it ran for more than " + TimeLimit.String())

// Call is what one run is given.
type Call struct {
	// Inputs has an element for each of the algorithm's inputs.
	Inputs []Input
	// Extra has a value for each extra name that Compile was given.
	Extra []any
	// Memory is that of the last Result, for a script whose global variables last.
	Memory string
	// Backoff, if nil, is one that all the program's callers share.
	Backoff *Backoff
}

// Input is a parameter's sample, which a script reads as x.value and
// x.rawValue. Both come from Value. With neither, the script sees null for x.
type Input struct{ Value, Raw any }

// Output is what a script put in y.value and y.rawValue; nil is nothing.
type Output struct{ Value, Raw any }

// Result is what one run gives. Its values are nil, bool, float64, string,
// []byte (an array of numbers from 0 to 255), []any or map[string]any.
type Result struct {
	Returned any
	// Outputs has an element for each of the algorithm's outputs.
	Outputs []Output
	// Memory holds the script's global variables, as JSON.
	Memory string
}

// Run runs the program once. It takes at most a few times TimeLimit.
func (p *Program) Run(call Call) (Result, error) {
	backoff := cmp.Or(call.Backoff, &p.backoff)
	p.mu.Lock()
	admitted := backoff.admit()
	p.mu.Unlock()
	if !admitted {
		return Result{}, errResting
	}
	result, err := p.attempt(call)
	if errors.Is(err, ErrTimeLimit) {
		// A run changes nothing, and it may have been the machine that paused.
		result, err = p.attempt(call)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	backoff.note(err)
	return result, err
}

// IsWaiting reports whether a run failed by reading an input that has yet to come.
func IsWaiting(call Call, err error) bool {
	return strings.Contains(err.Error(), "TypeError: Cannot read property") &&
		slices.ContainsFunc(call.Inputs, func(input Input) bool { return input.Value == nil && input.Raw == nil })
}

// attempt runs the engine on a goroutine of its own, because an interrupt does
// not reach into a built-in function, such as a regular expression's search.
func (p *Program) attempt(call Call) (Result, error) {
	if p.stuck.Load() > 0 {
		return Result{}, ErrTimeLimit
	}
	e := newEngine()
	// The engine may outlive the call, so it gets its own copy of the inputs.
	arguments := e.arguments(p, call)
	var result Result
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("%v", cause)
			}
			done <- err
		}()
		result, err = e.run(p, arguments, len(call.Inputs), call.Memory)
		if err != nil && !errors.As(err, new(*goja.InterruptedError)) {
			// The message of a thrown value may itself run script.
			err = fmt.Errorf("%.*s", maxErrorBytes, describe(err))
		}
	}()
	timer := time.NewTimer(TimeLimit)
	defer timer.Stop()
	select {
	case err := <-done:
		return result, err
	case <-timer.C:
	}
	e.Interrupt(ErrTimeLimit)
	timer.Reset(TimeLimit)
	select {
	case err := <-done:
		if err == nil {
			return result, nil
		}
	case <-timer.C:
		p.stuck.Add(1)
		go func() { <-done; p.stuck.Add(-1) }() //nolint:errcheck // the run was given up
	}
	return Result{}, ErrTimeLimit
}

func describe(err error) string {
	if errors.As(err, new(*goja.StackOverflowError)) {
		return fmt.Sprintf("its calls nest more than %d deep", maxCallDepth)
	}
	thrown, ok := errors.AsType[*goja.Exception](err)
	if !ok {
		return err.Error()
	}
	for _, frame := range thrown.Stack() {
		if line := frame.Position().Line; line > 0 {
			return fmt.Sprintf("line %d of the text: %s", line, thrown.Value())
		}
	}
	return thrown.Value().String()
}

type engine struct{ *goja.Runtime }

func newEngine() engine {
	e := engine{goja.New()}
	// The script's globals get an object of their own, since listing them among
	// the built-ins would make goja build every one of those.
	globals := e.CreateObject(e.GlobalObject())
	_ = globals.DefineDataProperty("globalThis", globals, goja.FLAG_TRUE, goja.FLAG_TRUE, goja.FLAG_FALSE) // a new object takes any key
	e.SetGlobalObject(globals)
	e.SetMaxCallStackSize(maxCallDepth)
	e.SetParserOptions(parser.WithDisableSourceMaps)
	e.SetRandSource(func() float64 { panic(e.NewTypeError("a script has no random numbers")) })
	e.SetTimeSource(func() time.Time { panic(e.NewTypeError("a script has no clock")) })
	return e
}

func (e engine) arguments(p *Program, call Call) []goja.Value {
	arguments := make([]goja.Value, 0, len(call.Inputs)+p.outputs+len(p.constants)+len(call.Extra))
	for _, input := range call.Inputs {
		if input.Value == nil && input.Raw == nil {
			arguments = append(arguments, goja.Null())
		} else {
			arguments = append(arguments, e.toScript(map[string]any{"value": input.Value, "rawValue": input.Raw}))
		}
	}
	for range p.outputs {
		arguments = append(arguments, e.NewObject())
	}
	for _, values := range [][]any{p.constants, call.Extra} {
		for _, value := range values {
			arguments = append(arguments, e.toScript(value))
		}
	}
	return arguments
}

func (e engine) run(p *Program, arguments []goja.Value, inputs int, memory string) (result Result, err error) {
	function, err := e.RunProgram(p.code)
	if err != nil {
		return result, err
	}
	body, ok := goja.AssertFunction(function)
	if !ok {
		return result, errors.New("its braces do not match")
	}
	if err := e.recall(memory); err != nil {
		return result, err
	}
	returned, err := body(goja.Undefined(), arguments...)
	if err != nil {
		return result, err
	}
	result.Returned, _ = fromScript(returned) // most callers have no use for it
	result.Outputs = make([]Output, p.outputs)
	for i := range result.Outputs {
		if result.Outputs[i], err = output(arguments[inputs+i].ToObject(e.Runtime)); err != nil {
			return Result{}, err
		}
	}
	result.Memory, err = e.memorize()
	return result, err
}

func output(object *goja.Object) (Output, error) {
	if updated := object.Get("updated"); updated != nil && !updated.ToBoolean() {
		return Output{}, nil
	}
	value, valueErr := fromScript(object.Get("value"))
	raw, rawErr := fromScript(object.Get("rawValue"))
	return Output{Value: value, Raw: raw}, errors.Join(valueErr, rawErr)
}

var recallProgram = goja.MustCompile("", `(function (text) { Object.assign(globalThis, JSON.parse(text)) })`, true)

func (e engine) recall(memory string) error {
	if memory == "" {
		return nil
	}
	function, err := e.RunProgram(recallProgram)
	if err == nil {
		recall, _ := goja.AssertFunction(function)
		_, err = recall(goja.Undefined(), e.ToValue(memory))
	}
	return err
}

func (e engine) memorize() (string, error) {
	if len(e.GlobalObject().Keys()) == 0 {
		return "", nil
	}
	text, err := e.GlobalObject().MarshalJSON()
	if err == nil && len(text) > maxMemoryBytes {
		return "", fmt.Errorf("its global variables take more than %d bytes", maxMemoryBytes)
	}
	return string(text), err
}
