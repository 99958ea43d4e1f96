package govsat

// table is the section that holds the summary of the rules table.
const table = "6.1.2.1"

// ban forbids elements. Each path is a run of element names, of which the last
// is the one forbidden; a|b is either name.
type ban struct {
	rule
	paths []string
}

func banned(name, section, demand string, paths ...string) ban {
	return ban{rule{name, section, demand}, paths}
}

var bans = []ban{
	banned("string-encoding", table, "a string type must have a string encoding",
		"StringParameterType|StringArgumentType/BinaryDataEncoding|FloatDataEncoding|IntegerDataEncoding"),
	banned("enumerated-encoding", table, "an enumerated type must have an integer encoding",
		"EnumeratedParameterType|EnumeratedArgumentType/BinaryDataEncoding|FloatDataEncoding|StringDataEncoding"),
	banned("integer-encoding", table, "an integer type must have an integer encoding",
		"IntegerParameterType|IntegerArgumentType/BinaryDataEncoding|FloatDataEncoding|StringDataEncoding"),
	banned("binary-encoding", table, "a binary type must have a binary encoding",
		"BinaryParameterType|BinaryArgumentType/FloatDataEncoding|IntegerDataEncoding|StringDataEncoding"),
	banned("float-encoding", table, "a float type must have a float or an integer encoding",
		"FloatParameterType|FloatArgumentType/BinaryDataEncoding|StringDataEncoding"),
	banned("time-encoding", table, "a relative time parameter and an absolute time argument must have an integer encoding",
		"RelativeTimeParameterType|AbsoluteTimeArgumentType/Encoding/BinaryDataEncoding|FloatDataEncoding|StringDataEncoding"),
	banned("boolean-type", table, "boolean types are not supported", "BooleanParameterType|BooleanArgumentType"),
	banned("error-detection", table, "error detection and correction are not supported", "ErrorDetectCorrect"),
	banned("string-size", table, "a string may have no dynamic size and no terminator", "StringDataEncoding/SizeInBits/Fixed/DynamicValue", "TerminationChar"),
	banned("lookup-list", table, "lists of lookups are not supported", "DiscreteLookupList"),
	banned("to-string", table, "ToString is not supported", "ToString"),
	banned("offset-from", table, "a time may not count from another parameter", "OffsetFrom"),
	banned("enumerated-calibrator", table, "an enumerated type may have no calibrator",
		"EnumeratedParameterType|EnumeratedArgumentType/IntegerDataEncoding/DefaultCalibrator|ContextCalibratorList"),
	banned("math-calibrator", table, "calibrators must be polynomials or splines", "MathOperationCalibrator"),
	banned("algorithm", table, "algorithms are not supported",
		"AlgorithmSet|CustomAlgorithm|CustomAlarm|ToBinaryTransformAlgorithm|FromBinaryTransformAlgorithm|CheckWindowAlgorithms"),
	banned("string-alarm", table, "a string type may have no alarm", "StringParameterType/DefaultAlarm|ContextAlarmList"),
	{alarmLevel, []string{"WatchAlarm|DistressAlarm|CriticalAlarm|WatchRange|DistressRange|CriticalRange"}},
	banned("parameter-ref", table, "ParameterRef is not supported", "ParameterRef"),
	banned("entry-kind", table, "segment and indirect entries are not supported",
		"ParameterSegmentRefEntry|ContainerSegmentRefEntry|StreamSegmentEntry|IndirectParameterRefEntry"),
	banned("rate", table, "rates in a stream are not supported", "DefaultRateInStream|RateInStreamSet"),
	banned("next-container", table, "NextContainer is not supported", "NextContainer"),
	banned("message-set", table, "messages are not supported", "MessageSet"),
	banned("stream-set", table, "streams are not supported", "StreamSet"),
	{startingIndex, []string{"StartingIndex/DynamicValue"}},
	banned("command-ref", table, "MetaCommandRef is not supported", "MetaCommandRef"),
	banned("verifier", table, "this stage of verification is not supported", "TransferredToRangeVerifier|AcceptedVerifier|QueuedVerifier|ExecutionVerifier"),
	banned("include-condition", "6.2.2.4.2", "an IncludeCondition must be a Comparison or a ComparisonList", "IncludeCondition/BooleanExpression|CustomAlgorithm"),
	banned("repeat", "6.2.2.4.3", "a repeat has a fixed or dynamic count and no offset", "RepeatEntry/Offset", "RepeatEntry/Count/DiscreteLookupList"),
	{location, []string{"LocationInContainerInBits/DiscreteLookupList"}},
}

var (
	oneSystem       = rule{"one-space-system", table, "only one SpaceSystem is allowed"}
	nameLength      = rule{"name-length", table, "a name has 1 to 64 characters"}
	shortLength     = rule{"short-description", table, "a short description has 1 to 128 characters"}
	longLength      = rule{"long-description", table, "a long description has 1 to 1024 characters"}
	pattern         = rule{"restriction-pattern", table, "restriction patterns are not supported"}
	baseType        = rule{"base-type", table, "types may not inherit"}
	units           = rule{"unit", table, "a type has at most one unit, with the default power and factor"}
	startingIndex   = rule{"starting-index", table, "a starting index is fixed and not negative"}
	negativeSize    = rule{"negative-size", table, "a fixed size is not negative"}
	splinePoints    = rule{"spline-points", table, "a spline has 2 to 100 points"}
	splineOrder     = rule{"spline-order", table, "a spline is linear, and its points state no order"}
	polynomialTerms = rule{"polynomial-terms", table, "a polynomial has 1 to 10 terms"}
	alarmLevel      = rule{"alarm-level", table, "the alarm levels are normal, warning and severe"}
	commandAlarm    = rule{"command-alarm", table, "alarms are not supported in commanding"}
	milFloat        = rule{"mil-1750a", table, "MIL-STD-1750A floats are not supported"}
	timeScale       = rule{"time-scale", table, "a time's Encoding keeps the default units, scale and offset"}
	typeName        = rule{"type-name", table, `a parameter's type is named after it, with "Type" added`}
	lastEntry       = rule{"last-entry", table, "lastEntryForThisArrayInstance is not allowed"}
	dimensions      = rule{"array-dimensions", "6.2.2.4.1", "an array has one or two dimensions"}
	location        = rule{"location", "6.2.2.4.4", "a location is a fixed or dynamic value from containerStart or previousEntry"}
	significance    = rule{"significance", "6.2.3.4", "the levels of significance are none, critical and severe"}
)
