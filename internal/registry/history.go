package registry

import (
	"slices"

	"github.com/perigee-ground/perigee/pkg/record/pb"
)

// Pushes returns the first push of each of a spacecraft's versions, oldest first. They must not be changed.
func (r *Registry) Pushes(spacecraft string) []*pb.Push {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clip(r.pushes[spacecraft])
}

// ExtraLanes returns how many lanes a spacecraft has besides lane 0.
func (r *Registry) ExtraLanes(spacecraft string) int {
	return int(Last(r.Activations(spacecraft)).GetExtraLanes())
}

// Mission is what a mission file says of a spacecraft.
type Mission struct {
	SourceHash string
	ExtraLanes int
}

func (m Mission) settled(history []*pb.Activation) bool {
	return MissionSource(history) == m.SourceHash && int(Last(history).GetExtraLanes()) == m.ExtraLanes
}

// Last returns the newest activation, or nil.
func Last(history []*pb.Activation) *pb.Activation {
	if len(history) == 0 {
		return nil
	}
	return history[len(history)-1]
}

// MissionSource returns the source hash of the database that the mission file gave last, or "".
func MissionSource(history []*pb.Activation) string {
	for _, activation := range slices.Backward(history) {
		if activation.GetCause() == pb.ActivationCause_ACTIVATION_CAUSE_MISSION {
			return activation.GetSourceHash()
		}
	}
	return ""
}

// RollbackTarget returns the version that was active before the newest
// activation that has not been rolled back, or "". So each rollback goes one
// step further back, and none returns to a version that was just given up.
func RollbackTarget(history []*pb.Activation) string {
	var stack []string
	for _, activation := range history {
		if activation.GetCause() == pb.ActivationCause_ACTIVATION_CAUSE_ROLLBACK && len(stack) > 0 {
			stack = stack[:len(stack)-1]
		}
		if len(stack) == 0 || stack[len(stack)-1] != activation.GetVersion() {
			stack = append(stack, activation.GetVersion())
		}
	}
	if len(stack) < 2 {
		return ""
	}
	return stack[len(stack)-2]
}
