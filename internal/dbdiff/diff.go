// Package dbdiff says how two databases differ: in what their definitions
// mean, and in the values that they make of the same packets.
package dbdiff

import (
	"cmp"
	"slices"

	"github.com/perigee-ground/perigee/internal/meaning"
	"github.com/perigee-ground/perigee/pkg/decode"
	"github.com/perigee-ground/perigee/pkg/mdb"
)

// How a definition differs.
const (
	Added   = "added"
	Removed = "removed"
	Changed = "changed"
)

// Report is the difference between two databases.
type Report struct {
	// Changes are sorted by kind and name.
	Changes []Change `json:"changes"`
	// Reworded counts the definitions left out because only their descriptions differ.
	Reworded int `json:"reworded"`
	// Values is set if packets were compared.
	Values *Values `json:"values,omitempty"`
}

// Differs reports whether a definition, a value or a time differs.
func (r Report) Differs() bool {
	return len(r.Changes) > 0 || r.Values != nil && (len(r.Values.Parameters) > 0 || r.Values.Retimed > 0)
}

// Change is a definition that differs.
type Change struct {
	Kind        string       `json:"kind"`
	Name        string       `json:"name"`
	Change      string       `json:"change"`
	Differences []Difference `json:"differences,omitempty"`
}

// Difference is a fact that differs. Old or New is empty if that side lacks it.
type Difference struct {
	Aspect meaning.Aspect `json:"aspect"`
	Key    string         `json:"key"`
	Old    string         `json:"old"`
	New    string         `json:"new"`
}

// Version is a model, and the settings with which it decodes.
type Version struct {
	Model    *mdb.Database
	Settings decode.Options
}

// Compare matches definitions by kind and qualified name. Descriptions count only if asked for.
func Compare(before, after Version, descriptions bool) Report {
	type key struct{ kind, name string }
	report := Report{Changes: []Change{}}
	older, newer := meaning.NewReader(before.Model), meaning.NewReader(after.Model)
	if differences := compareFacts(meaning.Settings(before.Settings), meaning.Settings(after.Settings)); len(differences) > 0 {
		report.Changes = append(report.Changes, Change{"settings", "of the mission file", Changed, differences})
	}
	unmatched := map[key][]meaning.Definition{} // a duplicate stays in the model, disabled
	for d := range older.Definitions() {
		unmatched[key{d.Kind, d.Name}] = append(unmatched[key{d.Kind, d.Name}], d)
	}
	for d := range newer.Definitions() {
		k := key{d.Kind, d.Name}
		if len(unmatched[k]) == 0 {
			report.Changes = append(report.Changes, Change{Kind: d.Kind, Name: d.Name, Change: Added})
			continue
		}
		differences := compareFacts(older.Facts(unmatched[k][0]), newer.Facts(d))
		unmatched[k] = unmatched[k][1:]
		if len(differences) > 0 && !descriptions {
			if differences = slices.DeleteFunc(differences, func(d Difference) bool { return d.Aspect == meaning.AspectDescription }); len(differences) == 0 {
				report.Reworded++
			}
		}
		if len(differences) > 0 {
			report.Changes = append(report.Changes, Change{d.Kind, d.Name, Changed, differences})
		}
	}
	for _, left := range unmatched {
		for _, d := range left {
			report.Changes = append(report.Changes, Change{Kind: d.Kind, Name: d.Name, Change: Removed})
		}
	}
	slices.SortStableFunc(report.Changes, func(a, b Change) int { return cmp.Or(cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Name, b.Name)) })
	return report
}

func compareFacts(before, after []meaning.Fact) (differences []Difference) {
	if slices.Equal(before, after) {
		return nil
	}
	old := make(map[string]string, len(before))
	for _, f := range before {
		old[f.Key] = f.Text
	}
	for _, f := range after {
		if old[f.Key] != f.Text {
			differences = append(differences, Difference{f.Aspect, f.Key, old[f.Key], f.Text})
		}
		delete(old, f.Key)
	}
	for _, f := range before {
		if _, gone := old[f.Key]; gone {
			differences = append(differences, Difference{f.Aspect, f.Key, f.Text, ""})
		}
	}
	// A disabled definition has no other facts to set against the other side's.
	if at := slices.IndexFunc(differences, func(d Difference) bool { return d.Key == "disabled" }); at >= 0 {
		return differences[at : at+1]
	}
	return differences
}
