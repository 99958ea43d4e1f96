package writer

import (
	"cmp"
	"fmt"
	"time"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

func duration(d time.Duration) string { return "PT" + decimal(d.Seconds()) + "S" }

func (w *Writer) safeguards(c *mdb.MetaCommand) []*node {
	return []*node{
		wrap("TransmissionConstraintList", each(c.TransmissionConstraints, func(t *mdb.TransmissionConstraint) *node {
			return w.criteria("TransmissionConstraint", t.Match).add(w.restrictions(t.ArgumentRestrictions)).
				setIf(t.TimeOut != 0, "timeOut", duration(t.TimeOut)).unless(false, "suspendable", t.Suspendable)
		})...),
		w.significance("DefaultSignificance", c.DefaultSignificance),
		wrap("ContextSignificanceList", each(c.ContextSignificances, func(s mdb.ContextSignificance) *node {
			return element("ContextSignificance", w.criteria("ContextMatch", s.ContextMatch), w.significance("Significance", s.Significance))
		})...),
		w.interlock(c.Interlock),
	}
}

func (w *Writer) restrictions(list []mdb.ArgumentAssignment) *node {
	if len(list) > 0 && w.version < V13 {
		w.lose("restriction", "an <ArgumentRestrictionList>")
		return nil
	}
	return w.assignments("ArgumentRestrictionList", list)
}

var levelsOfVersion11 = map[mdb.ConsequenceLevel]string{mdb.NormalConsequence: "none", mdb.VitalConsequence: "distress", mdb.ForbiddenConsequence: "severe"}

func (w *Writer) significance(name string, s *mdb.Significance) *node {
	if s == nil {
		return nil
	}
	level := s.ConsequenceLevel
	old, users := level == mdb.WatchConsequence || level == mdb.WarningConsequence, level == mdb.User1Consequence || level == mdb.User2Consequence
	if old && w.version > V11 || users && w.version == V11 {
		w.report(mdb.Warning, "significance", fmt.Sprintf("%s has no significance %s; it is written as vital, which needs confirmation", w.version, level))
		level = mdb.VitalConsequence
	}
	word := string(level)
	if w.version == V11 {
		word = cmp.Or(levelsOfVersion11[level], word)
	}
	n := element(name).set("consequenceLevel", word).unless("", "reasonForWarning", s.ReasonForWarning)
	if w.isPlainPath(s.SpaceSystemAtRisk) {
		return n.set("spaceSystemAtRisk", s.SpaceSystemAtRisk)
	}
	if s.SpaceSystemAtRisk != "" {
		w.omit("description", "spaceSystemAtRisk %q", s.SpaceSystemAtRisk)
	}
	return n
}

func (w *Writer) interlock(lock *mdb.Interlock) *node {
	if lock == nil {
		return nil
	}
	n := element("Interlock").set("verificationToWaitFor", lock.VerificationToWaitFor).unless(false, "suspendable", lock.Suspendable)
	if lock.ScopeToSpaceSystem != nil {
		n.set("scopeToSpaceSystem", w.path(&lock.ScopeToSpaceSystem.Definition))
	}
	if lock.VerificationProgressPercentage != nil {
		n.set("verificationProgressPercentage", decimal(*lock.VerificationProgressPercentage))
	}
	return n
}

var verifierElements = map[mdb.VerifierStage]string{
	mdb.TransferredToRange: "TransferredToRangeVerifier", mdb.SentFromRange: "SentFromRangeVerifier", mdb.Received: "ReceivedVerifier",
	mdb.Accepted: "AcceptedVerifier", mdb.Queued: "QueuedVerifier", mdb.Executing: "ExecutionVerifier",
	mdb.Complete: "CompleteVerifier", mdb.Failed: "FailedVerifier",
}

func (w *Writer) verifiers(list []*mdb.CommandVerifier) *node {
	var last mdb.VerifierStage
	return wrap("VerifierSet", each(list, func(v *mdb.CommandVerifier) *node {
		if v.Stage == last && v.Stage != mdb.Complete && (v.Stage != mdb.Executing || w.version == V11) {
			w.lose("verifier", "more than one <%s>", verifierElements[v.Stage])
			return nil
		}
		last = v.Stage
		return w.verifier(v)
	})...)
}

func (w *Writer) verifier(v *mdb.CommandVerifier) *node {
	n := w.described(verifierElements[v.Stage], &v.Description, forAll)
	switch {
	case v.Container != nil:
		n.add(w.containerRef("ContainerRef", v.Container))
	case v.ValueChange != nil:
		n.add(element("ParameterValueChange", w.wholeRef("ParameterRef", v.ValueChange.Ref), element("Change").set("value", decimal(v.ValueChange.Change))))
	default:
		n.add(w.criteria("", v.Match).children...)
	}
	n.add(w.window(v.Window), w.restrictions(v.ArgumentRestrictions))
	switch percent := v.PercentComplete; {
	case percent == nil:
	case percent.Dynamic != nil:
		n.add(element("PercentComplete", w.dynamicValue(percent.Dynamic)))
	default:
		n.add(element("PercentComplete", textElement("FixedValue", decimal(percent.Fixed))))
	}
	switch {
	case v.ReturnParameter == nil:
	case v.Stage == mdb.Failed && w.version == V11:
		w.omit("return", "the <ReturnParmRef> of a <FailedVerifier>")
	default:
		n.add(w.wholeRef("ReturnParmRef", v.ReturnParameter))
	}
	return n
}

// wholeRef writes a ParameterRefType, which names no sample.
func (w *Writer) wholeRef(name string, r *mdb.ParameterInstanceRef) *node {
	return element(name).set("parameterRef", w.parameterRef(r))
}

func (w *Writer) window(c mdb.CheckWindow) *node {
	if c.StartCheck != nil {
		return element("CheckWindowAlgorithms", w.inputAlgorithm("StartCheck", c.StartCheck), w.inputAlgorithm("StopTime", c.StopTime))
	}
	return element("CheckWindow").setIf(c.TimeToStartChecking != 0, "timeToStartChecking", duration(c.TimeToStartChecking)).
		set("timeToStopChecking", duration(c.TimeToStopChecking)).setIf(c.FromCommandRelease, "timeWindowIsRelativeTo", "commandRelease")
}

func (w *Writer) effects(c *mdb.MetaCommand) []*node {
	return []*node{
		wrap("ParameterToSetList", each(c.ParametersToSet, w.parameterToSet)...),
		wrap("ParametersToSuspendAlarmsOnSet", each(c.AlarmSuspensions, func(s *mdb.ParameterToSuspendAlarmsOn) *node {
			return w.wholeRef("ParameterToSuspendAlarmsOn", s.Ref).set("suspenseTime", duration(s.SuspenseTime)).set("verifierToTriggerOn", s.VerifierToTriggerOn)
		})...),
	}
}

func (w *Writer) parameterToSet(set *mdb.ParameterToSet) *node {
	n := w.wholeRef("ParameterToSet", set.Ref).set("setOnVerification", set.SetOnVerification)
	if set.Derivation == nil {
		return n.add(textElement("NewValue", set.NewValue))
	}
	defer w.withArgumentForms(w.version == V13)()
	has := forNothing
	if w.version == V12 {
		has = w.brief()
	}
	derivation := w.described("Derivation", &set.Description, has).add(w.math(set.Derivation)...)
	if w.version == V12 { // its type is abstract there, and the only one derived from it has triggers
		w.recast("derivation", "a <Derivation> needs an xsi:type, and with it a trigger and an output that mean nothing")
		derivation.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance").set("xsi:type", "TriggeredMathOperationType").
			set("outputParameterRef", w.parameterRef(set.Ref)).add(element("TriggerSet", w.wholeRef("OnParameterUpdateTrigger", set.Ref)))
	}
	return n.add(derivation)
}
