package commanding

import (
	"maps"
	"strings"

	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// eventOf returns the event for a step that a person causes, or nil. An entry's own progress is in its history alone.
func eventOf(step *pb.CommandStep) *pb.Event {
	event := &pb.Event{
		Spacecraft: step.Spacecraft, Time: step.Time, Source: "commanding", Author: step.Author,
		Details: map[string]string{"command": step.Id, "name": step.Name, "reason": step.Reason},
	}
	subject := "queue"
	switch step.Kind {
	case pb.StepKind_STEP_KIND_REFUSED:
		subject, event.Severity = "command", pb.Severity_SEVERITY_WARNING
	case pb.StepKind_STEP_KIND_QUEUED, pb.StepKind_STEP_KIND_CONFIRMED, pb.StepKind_STEP_KIND_APPROVED, pb.StepKind_STEP_KIND_CANCELLED:
		subject = "command"
	case pb.StepKind_STEP_KIND_HELD, pb.StepKind_STEP_KIND_RELEASED, pb.StepKind_STEP_KIND_STEPPED, pb.StepKind_STEP_KIND_INHIBITED,
		pb.StepKind_STEP_KIND_ENABLED, pb.StepKind_STEP_KIND_MODE, pb.StepKind_STEP_KIND_DIRECTIVE, pb.StepKind_STEP_KIND_UNLOCKED:
	default:
		return nil
	}
	maps.DeleteFunc(event.Details, func(_, value string) bool { return value == "" })
	event.Kind = subject + "." + kindName(step.Kind)
	event.Message = strings.TrimSpace(subject+" "+step.Name) + " " + kindName(step.Kind)
	if step.Message != "" {
		event.Message += ": " + step.Message
	}
	return event
}
