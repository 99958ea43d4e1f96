// Package database is the one way in which commands and services turn XTCE
// files and workbooks into something that decodes and checks packets.
package database

import (
	"errors"
	"slices"

	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/encode"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/stream"
	"github.com/perigee-ground/perigee/pkg/verify"
	"github.com/perigee-ground/perigee/pkg/xtce"
)

// Compiled is a database that is ready to run.
type Compiled struct {
	Model *mdb.Database
	Plan  *decode.Plan
	Rules *alarm.Rules
	// Commands is there even if the root of the telemetry is ambiguous.
	Commands *encode.Set
	// Verification has the commands' constraints, verifiers and effects.
	Verification *verify.Rules
	// Problems are those of loading, of the plan and of the alarms, in that order.
	Problems mdb.Problems
	// Compiling is the end of Problems: those that did not come from loading.
	Compiling mdb.Problems
}

// Build loads and compiles a database. Its result is never nil, so that a
// report can be made even after an error, but then Plan and Rules are nil.
//
// Every error is among the Problems too. An ambiguous root (a *decode.RootError
// with no Name) is only a warning there, since the files themselves are sound.
func Build(files []xtce.File, options decode.Options) (*Compiled, error) {
	var at mdb.Source // taken now, so that the files can be freed while compiling
	if len(files) > 0 {
		at.File = files[0].Name
	}
	model, problems, conversion := load(files)
	result := &Compiled{Model: model, Problems: problems}
	defer func() { placeInWorkbook(conversion, model, result.Problems) }()
	if err := problems.Err(); err != nil {
		return result, err
	}
	plan, rules, err := result.compile(options)
	if err == nil {
		result.Plan, result.Rules = plan, rules
		return result, nil
	}
	severity, kind := mdb.Error, "options"
	if root, ok := errors.AsType[*decode.RootError](err); ok && root.Name == "" {
		// Any root serves to find the other problems, apart from what it does not lead to.
		severity, kind, options.Root = mdb.Warning, "root", root.Candidates[0]
		if _, _, err := result.compile(options); err != nil {
			result.Problems.Addf(mdb.Error, mdb.Source{}, "options", "%v", err)
		}
		result.Problems = slices.DeleteFunc(result.Problems, func(p mdb.Problem) bool { return p.Kind == "unreached" })
	}
	result.Problems.Addf(severity, at, kind, "%v", err)
	return result, err
}

// compile adds the problems that it finds.
func (c *Compiled) compile(options decode.Options) (*decode.Plan, *alarm.Rules, error) {
	plan, err := decode.Compile(c.Model, options)
	if err != nil {
		return nil, nil, err
	}
	rules, err := alarm.Compile(c.Model, plan.Dictionary())
	if err != nil {
		return nil, nil, err
	}
	if c.Commands, err = encode.Compile(c.Model, options.Commands); err != nil {
		return nil, nil, err
	}
	c.Verification = verify.Compile(c.Model, plan.Dictionary())
	loading := len(c.Problems)
	c.Problems = slices.Concat(c.Problems, stream.Check(c.Model), plan.Problems(), rules.Problems(), c.Commands.Problems(), c.Verification.Problems())
	c.Compiling = c.Problems[loading:]
	return plan, rules, nil
}
