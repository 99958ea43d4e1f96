package limits

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
)

func (l *limits) Routes(router *api.Router) {
	api.Handle(router, "GET /api/v1/alarms", api.Viewer, api.NoRequest, l.summarizeAlarms)
	api.Handle(router, "GET /api/v1/spacecraft/{spacecraft}/values", api.Viewer, decodeValuesRequest, l.currentValues)
	api.Handle(router, "GET /api/v1/spacecraft/{spacecraft}/alarms", api.Viewer, api.PathValue("spacecraft"), l.listAlarms)
	for action, verb := range verbs {
		api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/alarms/"+verb.route, api.Operator, api.DecodeChange[api.AlarmRequest], l.handleAlarms(action))
	}
	api.Handle(router, "GET /api/v1/spacecraft/{spacecraft}/limits", api.Viewer, api.PathValue("spacecraft"), l.listLimits)
	api.Handle(router, "GET /api/v1/spacecraft/{spacecraft}/limits/bands", api.Viewer, decodeValuesRequest, l.listBands)
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/limits/set", api.Operator, api.DecodeChange[api.LimitRequest], l.setLimit)
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/limits/reset", api.Operator, api.DecodeChange[api.LimitRequest], l.resetLimit)
	api.Handle(router, "POST /api/v1/spacecraft/{spacecraft}/limits/suspend", api.Operator, api.DecodeChange[api.SuspendRequest], l.suspendAlarms)
}

type valuesRequest struct {
	spacecraft string
	names      []string
}

func decodeValuesRequest(r *http.Request) (valuesRequest, error) {
	request := valuesRequest{r.PathValue("spacecraft"), r.URL.Query()["parameter"]}
	if len(request.names) == 0 {
		request.names = []string{"*"}
	}
	return request, nil
}

func (l *limits) currentValues(ctx context.Context, request valuesRequest) (api.ValueList, error) {
	list := api.ValueList{Values: []api.Value{}}
	dict, err := l.activeDictionary(ctx, request.spacecraft)
	if err != nil {
		return list, err
	}
	var selections []record.Selection
	for _, name := range request.names {
		found, err := dict.Select(name)
		if err != nil {
			return list, api.Errorf(http.StatusBadRequest, "%v", err)
		}
		selections = append(selections, found...)
	}
	if err := l.claim(ctx, request.spacecraft); err != nil {
		return list, redisError(err)
	}
	now := tai.Now()
	stored, err := l.readValues(ctx, l.config.hash(valuesHash, request.spacecraft), dict, selections)
	if err != nil {
		return list, redisError(err)
	}
	var missing []uint32
	for _, selection := range selections {
		field, before := &dict.Fields[selection.ID], len(list.Values)
		for _, entry := range stored[field.Name] {
			if selection.Covers(entry.indexes) {
				value := api.Value{Parameter: entry.name}
				if err := json.Unmarshal([]byte(entry.json), &value); err != nil {
					return list, fmt.Errorf("the value of %s in Redis: %w", entry.name, err)
				}
				value.Stale = value.Expires != 0 && now > value.Expires
				list.Values = append(list.Values, value)
			}
		}
		if len(list.Values) == before {
			list.Missing, missing = append(list.Missing, field.Name), append(missing, selection.ID)
		}
	}
	list.Initial = l.initialValues(ctx, request.spacecraft, dict, missing)
	return list, nil
}

// initialValues gives none if the ids are not those of the active database, as this release compiles it.
func (l *limits) initialValues(ctx context.Context, spacecraft string, dict *record.Dictionary, ids []uint32) map[string]string {
	if len(ids) == 0 {
		return nil
	}
	version, _ := l.env.Registry.Active(spacecraft)
	db, err := l.env.Registry.Database(ctx, version)
	values := map[string]string{}
	for _, id := range ids {
		name := dict.Fields[id].Name
		if err != nil || int(id) >= len(db.Dictionary.Fields) || db.Dictionary.Fields[id].Name != name {
			continue
		}
		if text, ok := db.Plan.InitialValue(id); ok {
			values[name] = text
		}
	}
	return values
}

type storedValue struct {
	name, json string
	indexes    []uint32
}

// readValues returns the values of the selected fields, by the fields' names.
func (l *limits) readValues(ctx context.Context, key string, dict *record.Dictionary, selections []record.Selection) (map[string][]storedValue, error) {
	var scalars []string
	arrays := map[string]bool{}
	for _, selection := range selections {
		if field := &dict.Fields[selection.ID]; field.Dimensions > 0 {
			arrays[field.Name] = true
		} else {
			scalars = append(scalars, field.Name)
		}
	}
	stored := map[string][]storedValue{}
	if len(scalars) > 0 {
		found, err := l.config.Redis.HMGet(ctx, key, scalars...).Result()
		if err != nil {
			return nil, err
		}
		for i, value := range found {
			if text, ok := value.(string); ok {
				stored[scalars[i]] = []storedValue{{name: scalars[i], json: text}}
			}
		}
	}
	if len(arrays) == 0 {
		return stored, nil
	}
	// Only Redis knows which elements there are.
	all, err := l.config.Redis.HGetAll(ctx, key).Result()
	for name, text := range all {
		if field, indexes := splitElement(name, arrays); field != "" {
			stored[field] = append(stored[field], storedValue{name, text, indexes})
		}
	}
	for field := range arrays {
		slices.SortFunc(stored[field], func(a, b storedValue) int { return slices.Compare(a.indexes, b.indexes) })
	}
	return stored, err
}

// splitElement empties a name's brackets, from the right, until it is one of the arrays.
func splitElement(name string, arrays map[string]bool) (field string, indexes []uint32) {
	for end := len(name); ; {
		open := strings.LastIndexByte(name[:end], '[')
		digits, rest, closed := strings.Cut(name[open+1:], "]")
		index, err := strconv.ParseUint(digits, 10, 32)
		if open < 0 || !closed || err != nil {
			return "", nil
		}
		name, end, indexes = name[:open]+"[]"+rest, open, slices.Insert(indexes, 0, uint32(index))
		if arrays[name] {
			return name, indexes
		}
	}
}

func (l *limits) activeDictionary(ctx context.Context, spacecraft string) (*record.Dictionary, error) {
	version, ok := l.env.Registry.Active(spacecraft)
	if !ok {
		return nil, api.Errorf(http.StatusNotFound, "there is no spacecraft %q; there are: %s", spacecraft, strings.Join(api.CallerOf(ctx).Visible(l.env.Registry.Spacecraft()), ", "))
	}
	return l.env.Registry.Dictionary(ctx, version)
}

func redisError(err error) error {
	return api.Errorf(http.StatusServiceUnavailable, "Redis does not answer: %v", err)
}
