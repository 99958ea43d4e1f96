package xtce

import (
	"math"
	"time"

	"github.com/perigee-ground/perigee/pkg/mdb"
)

// maxDuration is far past any wait, and far from overflowing a time.Duration.
const maxDuration = 3650 * 24 * time.Hour

var stages = []mdb.VerifierStage{
	mdb.Release, mdb.TransferredToRange, mdb.SentFromRange, mdb.Received, mdb.Accepted, mdb.Queued, mdb.Executing, mdb.Complete, mdb.Failed,
}

// verifierElements names the verifier of each stage after Release.
var verifierElements = []string{
	"TransferredToRangeVerifier", "SentFromRangeVerifier", "ReceivedVerifier", "AcceptedVerifier", "QueuedVerifier",
	"ExecutionVerifier", "CompleteVerifier", "FailedVerifier",
}

// duration reads an attribute that is a time to wait, and gives 0 if it is absent.
func (e element) duration(name string) time.Duration {
	text, ok := e.attr(name)
	if !ok {
		return 0
	}
	seconds := e.toSeconds(name, text)
	if seconds < 0 || seconds > maxDuration.Seconds() {
		e.faultf("value", "%s %q of <%s> is not between 0 and ten years", name, text, e.Name())
		return 0
	}
	return time.Duration(math.Round(seconds * float64(time.Second)))
}

// readSafeguards reads what is looked at before a command is sent.
func readSafeguards(e element, c *mdb.MetaCommand) {
	for item := range e.child("TransmissionConstraintList").each("TransmissionConstraint") {
		c.TransmissionConstraints = append(c.TransmissionConstraints, &mdb.TransmissionConstraint{
			Source: item.source(), Match: readCriteria(item), TimeOut: item.duration("timeOut"),
			Suspendable: item.boolean("suspendable", false), ArgumentRestrictions: readRestrictions(item),
		})
	}
	c.DefaultSignificance = readSignificance(e.child("DefaultSignificance"))
	for item := range e.child("ContextSignificanceList").each("ContextSignificance") {
		c.ContextSignificances = append(c.ContextSignificances, mdb.ContextSignificance{
			ContextMatch: readCriteria(item.needChild("ContextMatch")), Significance: readSignificance(item.needChild("Significance")),
		})
	}
	c.Interlock = readInterlock(e.child("Interlock"))
}

func readRestrictions(e element) []mdb.ArgumentAssignment {
	restrictions := readAssignments(e.child("ArgumentRestrictionList"))
	for _, r := range restrictions {
		e.useArgument(argumentUse{at: r.Source, name: r.Name})
	}
	return restrictions
}

func readSignificance(e element) *mdb.Significance {
	if !e.Exists() {
		return nil
	}
	level := oneOf(e, "consequenceLevel", mdb.NormalConsequence,
		mdb.NormalConsequence, mdb.VitalConsequence, mdb.CriticalConsequence, mdb.ForbiddenConsequence, mdb.User1Consequence, mdb.User2Consequence,
		"none", mdb.WatchConsequence, mdb.WarningConsequence, "distress", "severe")
	switch level {
	case "none":
		level = mdb.NormalConsequence
	case "distress":
		level = mdb.VitalConsequence
	case "severe":
		level = mdb.ForbiddenConsequence
	}
	return &mdb.Significance{
		Source: e.source(), ConsequenceLevel: level, ReasonForWarning: e.str("reasonForWarning", ""), SpaceSystemAtRisk: e.str("spaceSystemAtRisk", ""),
	}
}

func readInterlock(e element) *mdb.Interlock {
	if !e.Exists() {
		return nil
	}
	lock := &mdb.Interlock{
		Source:                         e.source(),
		VerificationToWaitFor:          oneOf(e, "verificationToWaitFor", mdb.Complete, stages...),
		VerificationProgressPercentage: e.optionalFloat("verificationProgressPercentage"),
		Suspendable:                    e.boolean("suspendable", false),
	}
	if p := lock.VerificationProgressPercentage; p != nil && (*p < 0 || *p > 100) {
		e.faultf("value", "verificationProgressPercentage %g of <Interlock> is not between 0 and 100", *p)
	}
	if ref, ok := e.attr("scopeToSpaceSystem"); ok {
		if lock.ScopeToSpaceSystem = e.system.findSystem(ref); lock.ScopeToSpaceSystem == nil {
			e.faultf("unresolved", "SpaceSystem %q is not defined", ref)
		}
	}
	return lock
}

func readVerifiers(set element, c *mdb.MetaCommand) {
	for i, name := range verifierElements {
		for e := range set.each(name) {
			c.Verifiers = append(c.Verifiers, readVerifier(e, stages[i+1]))
		}
	}
}

func readVerifier(e element, stage mdb.VerifierStage) *mdb.CommandVerifier {
	v := &mdb.CommandVerifier{Source: e.source(), Stage: stage, Window: readWindow(e), ArgumentRestrictions: readRestrictions(e)}
	readDescription(e, &v.Description)
	switch check := e.child("ContainerRef", "ParameterValueChange"); check.Name() {
	case "ContainerRef":
		v.Container = check.containerRef()
	case "ParameterValueChange":
		change := check.needChild("Change")
		change.need("value")
		v.ValueChange = &mdb.ParameterValueChange{Ref: check.needChild("ParameterRef").parameterRef("parameterRef"), Change: change.float("value", 0)}
	default:
		v.Match = readCriteria(e)
	}
	switch stage {
	case mdb.Executing:
		v.PercentComplete = readPercentComplete(e.child("PercentComplete"))
	case mdb.Complete, mdb.Failed:
		v.ReturnParameter = e.child("ReturnParmRef").parameterRef("parameterRef")
	}
	return v
}

func readWindow(verifier element) (w mdb.CheckWindow) {
	if _, ok := verifier.attr("timeToWait"); ok { // XTCE 1.0
		return mdb.CheckWindow{TimeToStopChecking: verifier.duration("timeToWait")}
	}
	switch e := verifier.needChild("CheckWindow", "CheckWindowAlgorithms"); e.Name() {
	case "CheckWindow":
		e.need("timeToStopChecking")
		w.TimeToStartChecking, w.TimeToStopChecking = e.duration("timeToStartChecking"), e.duration("timeToStopChecking")
		w.FromCommandRelease = oneOf(e, "timeWindowIsRelativeTo", "", "commandRelease", "timeLastVerifierPassed") == "commandRelease"
		if w.TimeToStopChecking < w.TimeToStartChecking && !e.isDisabled() {
			e.faultf("value", "<CheckWindow> stops after %s, before it starts after %s", w.TimeToStopChecking, w.TimeToStartChecking)
		}
	case "CheckWindowAlgorithms":
		w.StartCheck, w.StopTime = readInlineAlgorithm(e.needChild("StartCheck")), readInlineAlgorithm(e.needChild("StopTime"))
	}
	return w
}

func readPercentComplete(parent element) *mdb.PercentComplete {
	switch e := parent.needChild("FixedValue", "DynamicValue"); e.Name() {
	case "FixedValue":
		percent := e.toFloat("the value", e.TakeText())
		if percent < 0 || percent > 100 {
			e.faultf("value", "<PercentComplete> is %g, which is not between 0 and 100", percent)
		}
		return &mdb.PercentComplete{Fixed: percent}
	case "DynamicValue":
		return &mdb.PercentComplete{Dynamic: readDynamicValue(e)}
	}
	return nil
}

// readEffects reads what a command changes on the ground.
func readEffects(e element, c *mdb.MetaCommand) {
	for item := range e.child("ParameterToSetList").each("ParameterToSet") {
		c.ParametersToSet = append(c.ParametersToSet, readParameterToSet(item))
	}
	for item := range e.child("ParametersToSuspendAlarmsOnSet").each("ParameterToSuspendAlarmsOn") {
		item.need("suspenseTime")
		c.AlarmSuspensions = append(c.AlarmSuspensions, &mdb.ParameterToSuspendAlarmsOn{
			Source: item.source(), Ref: item.parameterRef("parameterRef"), SuspenseTime: item.duration("suspenseTime"),
			VerifierToTriggerOn: oneOf(item, "verifierToTriggerOn", mdb.Release, stages...),
		})
	}
}

func readParameterToSet(e element) *mdb.ParameterToSet {
	set := &mdb.ParameterToSet{Source: e.source()}
	if ref := e.child("ParameterRef"); ref.Exists() { // XTCE 1.0
		set.Ref, set.SetOnVerification = ref.parameterRef("parameterRef"), oneOf(e, "verifierToTriggerOn", mdb.Release, stages...)
	} else {
		set.Ref, set.SetOnVerification = e.parameterRef("parameterRef"), oneOf(e, "setOnVerification", mdb.Complete, stages...)
	}
	switch value := e.needChild("Derivation", "NewValue"); value.Name() {
	case "Derivation":
		readDescription(value, &set.Description)
		set.Derivation = readMath(value)
		if _, typed := value.attr("xsi:type"); typed { // the only valid form in XTCE 1.2 demands these
			value.attr("outputParameterRef")
			readTriggers(value.child("TriggerSet"))
		}
	case "NewValue":
		set.NewValue = value.literal()
	}
	return set
}
