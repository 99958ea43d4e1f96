package limits

import (
	"context"
	"slices"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/pkg/alarm"
)

// summarizeAlarms counts the alarms of each spacecraft that the caller sees.
func (l *limits) summarizeAlarms(ctx context.Context, _ struct{}) (api.AlarmSummaryList, error) {
	var answer api.AlarmSummaryList
	// What Redis holds is old while nothing is being checked.
	failed := l.Ready()
	for _, name := range slices.Sorted(slices.Values(l.env.Registry.Spacecraft())) {
		if !api.CallerOf(ctx).Sees(name) {
			continue
		}
		list, err := api.AlarmList{}, failed
		if err == nil {
			list, err = l.listAlarms(ctx, name)
		}
		summary := summarize(name, list)
		if err != nil {
			summary = api.AlarmSummary{Name: name, Problem: err.Error()}
		}
		answer.Spacecraft = append(answer.Spacecraft, summary)
	}
	return answer, nil
}

func summarize(spacecraft string, list api.AlarmList) api.AlarmSummary {
	summary := api.AlarmSummary{Name: spacecraft, Level: alarm.Normal.String()}
	for i, a := range slices.Concat(list.Alarms, list.Returned) {
		if a.Shelved != nil {
			summary.Shelved++
			continue
		}
		if a.Acknowledged == nil {
			summary.Unacknowledged++
		}
		if i < len(list.Alarms) {
			if summary.Active++; summary.Active == 1 { // the list has the worst first
				summary.Level, summary.Parameter = a.Level, a.Parameter
			}
		}
	}
	return summary
}
