package xtcetest

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// Difference is a field of a definition that two models disagree on.
type Difference struct {
	Name, Path, Detail string
	Disabled           bool // in the second model alone
}

// Compare walks two models by reflection, so that it sees fields which the
// writer has not heard of. Definitions pair up in order, since names may change.
func Compare(a, b *mdb.Database) []Difference {
	c := &comparison{partner: map[*mdb.Definition]*mdb.Definition{}}
	c.pair("", reflect.ValueOf(a.Systems), reflect.ValueOf(b.Systems))
	for _, pair := range c.pairs {
		c.name = head(pair[0]).QualifiedName
		if head(pair[1]).Disabled {
			c.found = append(c.found, Difference{c.name, "Disabled", "it is disabled", true})
			continue
		}
		c.values("", pair[0].Elem(), pair[1].Elem())
	}
	return c.found
}

type comparison struct {
	pairs   [][2]reflect.Value
	partner map[*mdb.Definition]*mdb.Definition
	name    string
	found   []Difference
}

// head returns the Definition of a pointer to something that has a name to be referred to by.
func head(v reflect.Value) *mdb.Definition {
	if v.IsNil() || v.Elem().Kind() != reflect.Struct || !v.Elem().FieldByName("Definition").IsValid() {
		return nil
	}
	if d := v.Elem().FieldByName("Definition").Addr().Interface().(*mdb.Definition); d.QualifiedName != "" {
		return d
	}
	return nil
}

// owned are the lists of a SpaceSystem that hold its definitions.
var owned = strings.Fields("Children ParameterTypes Parameters Containers Streams Algorithms Messages Services ArgumentTypes Commands BlockCommands")

func (c *comparison) pair(list string, a, b reflect.Value) {
	for _, commandSide := range []bool{false, true} {
		var others []reflect.Value
		for i := range b.Len() {
			if d := head(b.Index(i)); d.InCommandMetaData == commandSide && d.Name != "NoCommand" {
				others = append(others, b.Index(i))
			}
		}
		for i := range a.Len() {
			switch d := head(a.Index(i)); {
			case d.InCommandMetaData != commandSide:
			case d.Disabled || len(others) == 0:
				c.found = append(c.found, Difference{Name: d.QualifiedName, Path: "exists", Detail: "it is missing"})
			default:
				c.pairs, c.partner[d] = append(c.pairs, [2]reflect.Value{a.Index(i), others[0]}), head(others[0])
				if list == "" || list == "Children" {
					for _, inner := range owned {
						c.pair(inner, a.Index(i).Elem().FieldByName(inner), others[0].Elem().FieldByName(inner))
					}
				}
				if command, ok := a.Index(i).Interface().(*mdb.MetaCommand); ok {
					c.pairContainers(command, others[0].Interface().(*mdb.MetaCommand))
				}
				others = others[1:]
			}
		}
		for _, extra := range others {
			c.found = append(c.found, Difference{Name: head(extra).QualifiedName, Path: "extra", Detail: "it is new"})
		}
	}
}

func (c *comparison) pairContainers(a, b *mdb.MetaCommand) {
	if a.CommandContainer != nil && b.CommandContainer != nil {
		c.partner[&a.CommandContainer.Definition] = &b.CommandContainer.Definition
	}
}

// isRenaming reports whether b is a, with underscores for what a schema forbids in a name.
func isRenaming(a, b string) bool {
	return a == b || regexp.MustCompile(`^`+regexp.MustCompile(`[^\w-]`).ReplaceAllString(a, ".")+`(_\d+)?$`).MatchString(b)
}

func (c *comparison) differ(path string, a, b any) {
	c.found = append(c.found, Difference{Name: c.name, Path: path, Detail: fmt.Sprintf("%.200v became %.200v", fmt.Sprint(a), fmt.Sprint(b))})
}

func (c *comparison) values(path string, a, b reflect.Value) {
	switch x := a.Interface().(type) {
	case mdb.Source:
		return
	case string: // the renaming of an argument is announced where it is defined
		mentions := strings.HasSuffix(path, ".Argument") || strings.HasSuffix(path, "ArgumentAssignments.Name") || strings.HasSuffix(path, "ArgumentRestrictions.Name")
		if mentions && isRenaming(x, b.String()) {
			return
		}
	case mdb.Entry:
		if y := b.Interface().(mdb.Entry); x.Disabled || y.Disabled {
			if x.Disabled != y.Disabled {
				c.found = append(c.found, Difference{c.name, path, "only one entry is disabled", y.Disabled})
			}
			return
		}
	case mdb.PathStep: // the renaming of a member is announced for its type
		x.Member = strings.ReplaceAll(x.Member, " ", "_")
		if x == b.Interface() {
			return
		}
	case mdb.MatchCriteria:
		a, b = reflect.ValueOf(plain(x)), reflect.ValueOf(plain(b.Interface().(mdb.MatchCriteria)))
	case mdb.AlarmRanges:
		a, b = reflect.ValueOf(byLevel(x)), reflect.ValueOf(byLevel(b.Interface().(mdb.AlarmRanges)))
	case []mdb.AlarmCondition:
		order := func(a, b mdb.AlarmCondition) int { return cmp.Compare(a.Level, b.Level) }
		a = reflect.ValueOf(slices.SortedStableFunc(slices.Values(x), order))
	case mdb.Bound: // its text matters only where a float64 is not exact
		if y := b.Interface().(mdb.Bound); x.Value == y.Value && x.Exclusive == y.Exclusive && (math.Abs(x.Value) < 1<<53 || sameNumber(x.Text, y.Text)) {
			return
		}
	}
	switch a.Kind() {
	case reflect.Pointer:
		switch {
		case a.IsNil() != b.IsNil():
			lostToFault := b.IsNil() && strings.HasSuffix(path, "DefaultAlarm")
			c.found = append(c.found, Difference{c.name, path, "only one has it", lostToFault})
		case a.IsNil():
		case head(a) == nil, path == ".CommandContainer":
			c.values(path, a.Elem(), b.Elem())
		case c.partner[head(a)] != head(b):
			c.differ(path, head(a).QualifiedName, head(b))
		}
	case reflect.Slice:
		if a.Len() != b.Len() {
			lostToFault := b.Len() == 0 && strings.HasSuffix(path, "ContextAlarms")
			c.found = append(c.found, Difference{c.name, path, fmt.Sprintf("%d items became %d", a.Len(), b.Len()), lostToFault})
			return
		}
		for i := range a.Len() {
			c.values(path, a.Index(i), b.Index(i))
		}
	case reflect.Struct:
		for i := range a.NumField() {
			name := a.Type().Field(i).Name
			if name != "QualifiedName" && (a.Type() != reflect.TypeFor[mdb.SpaceSystem]() || !slices.Contains(owned, name)) {
				c.values(path+"."+name, a.Field(i), b.Field(i))
			}
		}
	default:
		if !a.Equal(b) {
			c.differ(path, a, b)
		}
	}
}

func sameNumber(a, b string) bool {
	x, okFirst := new(big.Rat).SetString(a)
	y, okSecond := new(big.Rat).SetString(b)
	return !okFirst && !okSecond || okFirst && okSecond && x.Cmp(y) == 0
}

func byLevel(r mdb.AlarmRanges) mdb.AlarmRanges {
	r.Ranges = slices.SortedStableFunc(slices.Values(r.Ranges), func(a, b mdb.AlarmRange) int { return cmp.Compare(a.Level, b.Level) })
	return r
}

// plain removes the brackets that do not change a condition.
func plain(c mdb.MatchCriteria) mdb.MatchCriteria {
	open := func(list func(*mdb.MatchCriteria) []*mdb.MatchCriteria) (terms []*mdb.MatchCriteria) {
		for _, term := range list(&c) {
			if term = new(plain(*term)); list(term) != nil {
				terms = append(terms, list(term)...)
			} else {
				terms = append(terms, term)
			}
		}
		return terms
	}
	c.All = open(func(c *mdb.MatchCriteria) []*mdb.MatchCriteria { return c.All })
	c.Any = open(func(c *mdb.MatchCriteria) []*mdb.MatchCriteria { return c.Any })
	if terms := slices.Concat(c.All, c.Any); len(terms) == 1 {
		return *terms[0]
	}
	return c
}
