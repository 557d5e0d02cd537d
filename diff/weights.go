package diff

// The points that evidence gives a candidate. No weak signal makes a guess
// likely by itself, and what the author did (a hint, a rewritten use, a commit
// of its own) outweighs how the declarations look.
const (
	likely      = 30 // above this a candidate is a better guess than a removal
	conceivable = 8  // from here it is offered at all
	tieMargin   = 4  // assignments that differ by no more are tied
	outclassing = 4  // a match with so many times its points hides an alternative

	hinted       = 100
	stepByStep   = 60
	sameStorage  = 40
	followsName  = 40 // it changes as its struct's name or its target's does
	firstUse     = 25
	furtherUse   = 5
	mostUses     = 45
	sameWireName = 25
	apartInTime  = -12 // one went and the other came in different commits

	fieldNames = 50
	typeNames  = 30
	nameWithin = 5

	sameTypePoints  = 20
	kindredType     = 14
	convertibleType = 8
	rareType        = 6 // both have one named type or one target, which few fields do
	otherGoType     = -6
	bothKeys        = 25
	oneKey          = -15

	samePosition = 18
	nearPosition = 11 // among the same neighbours, or the only change in the struct

	sameOptions   = 12
	otherOption   = -3
	commentPoints = 20

	relatedStruct   = -10
	unrelatedStruct = -35
	commonName      = -12 // so many structs have it that one more says nothing

	sharedMembers = 60
	alikeMembers  = 20 // the rest have the same types
	keptReference = 30
	sameFile      = 12
	sameParent    = 15
)

const (
	maxAlternatives = 4
	commonplace     = 40 // a feature that more things have selects none of them
)
