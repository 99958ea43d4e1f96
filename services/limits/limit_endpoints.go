package limits

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/alarm"
	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
	"github.com/perigee-ground/perigee/pkg/record"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// maxLimitsBytes bounds the text of an override, which travels in a record's header.
const maxLimitsBytes = 8 << 10

func (l *limits) listLimits(ctx context.Context, spacecraft string) (list api.LimitList, err error) {
	if list.Overrides, err = readAll[api.Override](ctx, l, overridesHash, spacecraft); err != nil {
		return list, err
	}
	if list.Suspensions, err = readAll[api.Suspension](ctx, l, suspensionsHash, spacecraft); err != nil {
		return list, err
	}
	// Every lane holds a copy.
	list.Overrides = slices.CompactFunc(list.Overrides, func(a, b api.Override) bool { return a.Parameter == b.Parameter && a.Act == b.Act })
	now := tai.Now()
	list.Suspensions = slices.DeleteFunc(slices.Compact(list.Suspensions), func(s api.Suspension) bool { return s.Until <= now })
	return list, l.markUnfit(ctx, spacecraft, list.Overrides)
}

// markUnfit judges overrides by the active database, which a lane takes up
// only at its next record. That may be a pass away.
func (l *limits) markUnfit(ctx context.Context, spacecraft string, overrides []api.Override) error {
	if len(overrides) == 0 {
		return nil
	}
	version, _ := l.env.Registry.Active(spacecraft)
	_, rules, err := l.rulesOf(ctx, version)
	if err != nil {
		return err
	}
	byName := map[string]*api.Override{}
	for i := range overrides {
		byName[overrides[i].Parameter] = &overrides[i]
	}
	_, problems := withOverrides(rules, byName)
	for i := range overrides {
		overrides[i].Problem = ""
		if problem := problems[overrides[i].Parameter]; problem != nil {
			overrides[i].Problem = problem.Error()
		}
	}
	return nil
}

func (l *limits) setLimit(ctx context.Context, request api.Change[api.LimitRequest]) (api.Handled, error) {
	limits := request.Body.Limits
	parameter, err := l.checkLimit(ctx, request.Spacecraft, request.Body.Parameter, limits)
	if err != nil {
		return api.Handled{}, err
	}
	override := &pb.OverrideLimit{
		Parameter: parameter, Off: limits.Off, Ranges: map[string]*pb.GoodBand{}, States: limits.States,
		MinViolations: limits.MinViolations, MinConformance: limits.MinConformance,
	}
	for level, band := range limits.Ranges {
		override.Ranges[strings.ToLower(level)] = &pb.GoodBand{Min: band.Min, Max: band.Max}
	}
	return l.send(ctx, request.Spacecraft, request.Body.Authorship, order{
		parameter: parameter, control: &pb.Control{Action: &pb.Control_OverrideLimit{OverrideLimit: override}},
		kind: "limit.overridden", message: "the limits of " + parameter + " were overridden: " + limits.String(),
		details: map[string]string{"limits": limits.String()},
	})
}

// checkLimit returns the qualified name of a parameter that the limits fit.
func (l *limits) checkLimit(ctx context.Context, spacecraft, name string, limits api.Limits) (string, error) {
	if len(limits.String()) > maxLimitsBytes {
		return "", api.Errorf(http.StatusBadRequest, "an override may have at most %d bytes", maxLimitsBytes)
	}
	if _, err := l.activeDictionary(ctx, spacecraft); err != nil {
		return "", err
	}
	version, _ := l.env.Registry.Active(spacecraft)
	dict, rules, err := l.rulesOf(ctx, version)
	if err != nil {
		return "", err
	}
	selection, err := dict.Find(name)
	if err != nil {
		return "", badRequest(err)
	}
	parameter := qualified(dict, selection)
	override, err := toOverride(parameter, limits)
	if err != nil {
		return "", badRequest(err)
	}
	if _, refused := rules.With([]alarm.Override{override}); len(refused) > 0 {
		return "", badRequest(refused[parameter])
	}
	return parameter, nil
}

func (l *limits) resetLimit(ctx context.Context, request api.Change[api.LimitRequest]) (api.Handled, error) {
	if request.Body.String() != "" {
		return api.Handled{}, api.Errorf(http.StatusBadRequest, "a reset takes no limits")
	}
	list, err := l.listLimits(ctx, request.Spacecraft)
	if err != nil {
		return api.Handled{}, err
	}
	parameter := request.Body.Parameter
	overridden := func(o api.Override) bool { return o.Parameter == parameter }
	// A qualified name serves even if the database has dropped it.
	if !slices.ContainsFunc(list.Overrides, overridden) {
		dict, err := l.activeDictionary(ctx, request.Spacecraft)
		if err != nil {
			return api.Handled{}, err
		}
		selection, err := dict.Find(parameter)
		if err != nil {
			return api.Handled{}, badRequest(err)
		}
		if parameter = qualified(dict, selection); !slices.ContainsFunc(list.Overrides, overridden) {
			return api.Handled{}, api.Errorf(http.StatusNotFound, "%s has no override", parameter)
		}
	}
	return l.send(ctx, request.Spacecraft, request.Body.Authorship, order{
		parameter: parameter, kind: "limit.reset", message: parameter + " went back to the database's limits",
		control: &pb.Control{Action: &pb.Control_OverrideLimit{OverrideLimit: &pb.OverrideLimit{Parameter: parameter, Remove: true}}},
	})
}

func (l *limits) suspendAlarms(ctx context.Context, request api.Change[api.SuspendRequest]) (api.Handled, error) {
	duration, err := parseQuiet(request.Body.For)
	if err != nil {
		return api.Handled{}, err
	}
	dict, err := l.activeDictionary(ctx, request.Spacecraft)
	if err != nil {
		return api.Handled{}, err
	}
	selection, err := dict.Find(request.Body.Parameter)
	if err != nil {
		return api.Handled{}, badRequest(err)
	}
	parameter := qualified(dict, selection)
	o := order{
		parameter: parameter, kind: "limit.suspended", message: "the alarms of " + parameter + " were suspended for " + duration.String(),
		control: &pb.Control{Action: &pb.Control_SuspendAlarms{SuspendAlarms: &pb.SuspendAlarms{Parameter: parameter, Duration: int64(duration)}}},
		details: map[string]string{"for": duration.String()},
	}
	if duration == 0 {
		if err := l.checkResume(ctx, request.Spacecraft, dict, selection); err != nil {
			return api.Handled{}, err
		}
		o.kind, o.message, o.details = "limit.resumed", "the alarms of "+parameter+" were resumed", nil
	}
	return l.send(ctx, request.Spacecraft, request.Body.Authorship, o)
}

// checkResume refuses to resume what would stay suspended through another name,
// since the operator would then count on alarms that cannot come.
func (l *limits) checkResume(ctx context.Context, spacecraft string, dict *record.Dictionary, selection record.Selection) error {
	list, err := l.listLimits(ctx, spacecraft)
	if err != nil {
		return err
	}
	parameter := qualified(dict, selection)
	var overlapping []string
	for _, suspension := range list.Suspensions {
		if suspension.Parameter == parameter {
			return nil
		}
		other, err := dict.Find(suspension.Parameter)
		if shared := min(len(other.Indexes), len(selection.Indexes)); err == nil && other.ID == selection.ID &&
			slices.Equal(other.Indexes[:shared], selection.Indexes[:shared]) {
			overlapping = append(overlapping, suspension.Parameter)
		}
	}
	if len(overlapping) > 0 {
		return api.Errorf(http.StatusConflict, "%s has no suspension of its own; resume %s", parameter, strings.Join(overlapping, " and "))
	}
	return nil // a suspension may still wait behind packets
}

// qualified names a selection. Its indexes are the first of the field's, and the rest stay empty.
func qualified(dict *record.Dictionary, selection record.Selection) string {
	field := dict.Fields[selection.ID]
	cut := len(field.Name)
	for range field.Dimensions - len(selection.Indexes) {
		cut = strings.LastIndex(field.Name[:cut], "[]")
	}
	head := record.Sample{Field: &record.Field{Name: field.Name[:cut]}, Indexes: selection.Indexes}
	return string(head.AppendName(nil)) + field.Name[cut:]
}
