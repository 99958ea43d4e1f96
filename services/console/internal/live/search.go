package live

import (
	"context"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/mdb"
	"github.com/perigee-ground/perigee/pkg/record"
)

const (
	usualResults  = 100
	maxSearchText = 200
	maxLabels     = 1000
)

// searchEntry is a field's text in lower case: its name, then its aliases and its description.
type searchEntry struct {
	text            string
	leafAt, nameEnd int
}

func (v *vocabulary) buildIndex() []searchEntry {
	index := make([]searchEntry, len(v.Fields))
	for id := range v.Fields {
		f := &v.Fields[id]
		name, rest := strings.ToLower(f.Name), "\n"+f.Description
		if f.Details != nil {
			for _, alias := range f.Details.Aliases {
				rest += "\n" + alias.Value
			}
		}
		index[id] = searchEntry{name + strings.ToLower(rest), strings.LastIndexByte(name, '/') + 1, len(name)}
	}
	return index
}

// The ways in which a field can match, best first.
const (
	isName = iota
	startsName
	inName
	inText
	noMatch
)

func (e searchEntry) rank(words []string) int {
	name, leaf := e.text[:e.nameEnd], e.text[e.leafAt:e.nameEnd]
	rank := inName
	for _, word := range words {
		at := strings.Index(e.text, word)
		if at < 0 {
			return noMatch
		} else if at >= e.nameEnd {
			rank = inText
		}
	}
	switch {
	case len(words) == 0 || rank == inText:
		return rank
	case leaf == words[0] || name == words[0]:
		return isName
	case strings.HasPrefix(leaf, words[0]):
		return startsName
	default:
		return rank
	}
}

// find returns the ids of the fields that have all the words, in any case and order.
func (v *vocabulary) find(text string) []uint32 {
	words := strings.Fields(strings.ReplaceAll(strings.ToLower(text), "*", " "))
	var ranked [noMatch][]uint32
	for id, entry := range v.index() {
		if rank := entry.rank(words); rank != noMatch {
			ranked[rank] = append(ranked[rank], uint32(id))
		}
	}
	return slices.Concat(ranked[:]...)
}

type searchRequest struct {
	spacecraft, name, text string
	paging                 api.Paging
}

func decodeSearch(r *http.Request) (searchRequest, error) {
	request := searchRequest{spacecraft: r.PathValue("spacecraft"), name: r.PathValue("name"), text: r.URL.Query().Get("search")}
	if len([]rune(request.text)) > maxSearchText {
		return request, api.Errorf(http.StatusBadRequest, "a search may have at most %d characters", maxSearchText)
	}
	var err error
	request.paging, err = api.ReadPaging(r, usualResults)
	return request, err
}

func (h *Hub) search(ctx context.Context, request searchRequest) (api.ParameterList, error) {
	v, err := h.vocabularies.active(ctx, request.spacecraft)
	if err != nil {
		return api.ParameterList{}, err
	}
	ids := v.find(request.text)
	list := api.ParameterList{Parameters: []api.Parameter{}, Total: len(ids)}
	ids, list.Next, err = api.PageOf(ids, request.paging, func(id uint32) string { return v.version + strconv.Itoa(int(id)) })
	for _, id := range ids {
		list.Parameters = append(list.Parameters, v.describe(record.Selection{ID: id}))
	}
	return list, err
}

func (h *Hub) details(ctx context.Context, request searchRequest) (details api.ParameterDetails, err error) {
	if err := (api.LiveRequest{Parameters: []string{request.name}}).Check(); err != nil {
		return details, err
	}
	version, err := h.vocabularies.active(ctx, request.spacecraft)
	if err != nil {
		return details, err
	}
	db, err := h.env.Registry.Database(ctx, version.version)
	if err != nil {
		return details, err
	}
	// The ids are those of the database as this release compiles it.
	v := vocabulary{Dictionary: db.Dictionary}
	selection, err := v.Find(request.name)
	if err != nil {
		return details, api.Errorf(http.StatusNotFound, "%v", err)
	}
	details.Parameter = v.describe(selection)
	details.Settable = slices.ContainsFunc(db.Model.Parameters, func(p *mdb.Parameter) bool {
		return (p.DataSource == mdb.Local || p.DataSource == mdb.Ground) && !p.ReadOnly && p.QualifiedName == stemOf(details.Name)
	})
	if text, ok := db.Plan.InitialValue(selection.ID); ok {
		details.Initial = &text
	}
	labels := v.Fields[selection.ID].Labels
	for _, label := range labels[:min(len(labels), maxLabels)] {
		details.Labels = append(details.Labels, label.Text)
	}
	return details, nil
}
