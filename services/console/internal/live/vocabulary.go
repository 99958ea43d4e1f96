package live

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/registry"
	"github.com/perigee-ground/perigee/pkg/record"
)

const maxVocabularies = 64

// vocabulary is a database version's dictionary, with what it takes to find names in it quickly.
type vocabulary struct {
	version string
	*record.Dictionary
	// stems holds the parameters' qualified names, without members and indexes.
	stems func() map[string]bool
	index func() []searchEntry
}

type vocabularies struct {
	registry *registry.Registry

	mu        sync.Mutex
	byVersion map[string]*vocabulary
}

func (c *vocabularies) active(ctx context.Context, spacecraft string) (*vocabulary, error) {
	if _, err := c.registry.Knows(ctx, spacecraft); err != nil {
		return nil, err
	}
	version, ok := c.registry.Active(spacecraft)
	if !ok {
		return nil, api.Errorf(http.StatusNotFound, "there is no spacecraft %.80q with an active database", spacecraft)
	}
	return c.get(ctx, version)
}

func (c *vocabularies) get(ctx context.Context, version string) (*vocabulary, error) {
	dict, err := c.registry.Dictionary(ctx, version)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if v := c.byVersion[version]; v != nil {
		return v, nil
	}
	if c.byVersion == nil || len(c.byVersion) >= maxVocabularies {
		c.byVersion = map[string]*vocabulary{}
	}
	v := &vocabulary{version: version, Dictionary: dict}
	v.stems, v.index = sync.OnceValue(v.listStems), sync.OnceValue(v.buildIndex)
	c.byVersion[version] = v
	return v, nil
}

func (v *vocabulary) listStems() map[string]bool {
	stems := make(map[string]bool, len(v.Fields))
	for i := range v.Fields {
		stems[stemOf(v.Fields[i].Name)] = true
	}
	return stems
}

func stemOf(name string) string {
	leaf := strings.LastIndexByte(name, '/') + 1
	if end := strings.IndexAny(name[leaf:], ".["); end >= 0 {
		return name[:leaf+end]
	}
	return name
}

// choice is what a stream's names select in one version.
type choice struct {
	*vocabulary
	matches []api.Match
	// selections has, by field id, the elements that are wanted.
	selections map[uint32][]record.Selection
}

func (v *vocabulary) choose(names []string) choice {
	c := choice{vocabulary: v, selections: map[uint32][]record.Selection{}}
	// Select searches the whole dictionary for a name that it does not know, so only a few get that far.
	searches, count := api.MaxLivePatterns, 0
	for _, name := range names {
		match := api.Match{Name: name, Parameters: []api.Parameter{}}
		var found []record.Selection
		err := fmt.Errorf("%w %q", record.ErrUnknownParameter, name)
		if !api.IsQualified(name) {
			found, err = v.Select(name)
		} else if known := v.stems()[stemOf(name)]; searches > 0 || known && searches > -api.MaxLivePatterns {
			if found, err = v.Select(name); err != nil || !known {
				searches--
			}
		}
		if count+len(found) > api.MaxLiveFields {
			err = fmt.Errorf("%q would take the stream past %d parameters", name, api.MaxLiveFields)
		}
		if err != nil {
			match.Problem, found = err.Error(), nil
		}
		count += len(found)
		for _, s := range found {
			c.selections[s.ID] = append(c.selections[s.ID], s)
			match.Parameters = append(match.Parameters, v.describe(s))
		}
		c.matches = append(c.matches, match)
	}
	return c
}

// describe names a selection with the indexes that it has.
func (v *vocabulary) describe(s record.Selection) api.Parameter {
	f := &v.Fields[s.ID]
	parts := strings.Split(f.Name, "[]")
	name, first := parts[0], len(parts)-1-f.Dimensions
	for i, part := range parts[1:] {
		var index string
		if at := i - first; at >= 0 && at < len(s.Indexes) {
			index = strconv.FormatUint(uint64(s.Indexes[at]), 10)
		}
		name += "[" + index + "]" + part
	}
	return api.Parameter{Name: name, Type: f.Value.String(), Unit: f.Unit, Description: f.Description}
}

func covers(selections []record.Selection, indexes []uint32) bool {
	return slices.ContainsFunc(selections, func(s record.Selection) bool { return s.Covers(indexes) })
}

// splitElement returns the name of an element's field, and its indexes.
func splitElement(name string) (field string, indexes []uint32) {
	for {
		before, after, isArray := strings.Cut(name, "[")
		digits, rest, closed := strings.Cut(after, "]")
		if !isArray || !closed {
			return field + name, indexes
		}
		if index, err := strconv.ParseUint(digits, 10, 32); err == nil {
			indexes, digits = append(indexes, uint32(index)), ""
		}
		field, name = field+before+"["+digits+"]", rest
	}
}
