package judge

// This is the table of all exemptions. To add one, give it a line here, and
// pass NAME.when(condition) to the report of the check that it softens. A test
// looks for each sentence on its page.

// What the manual allows.
var (
	// Ending.
	waitsForPerson = allowed("waits for a person", "guarantees.md",
		"Or it pauses as `faulted`, says what a person must decide, and lets go of nothing meanwhile.")
	waitsForAnswer = allowed("waits for an answer", "people.md",
		"An `ask` step takes the process to a peer where its user is, and waits there for the answer.")
	waitsForSignal = allowed("waits for a signal", "people.md",
		"`await` waits for data from outside the process.")
	waitsForLostPeer = allowed("waits for a lost peer", "guarantees.md",
		"A branch on a device that never returns waits until a person runs `resolve --abandon`.")
	homeLost = allowed("home is lost", "network.md",
		"Nobody can abandon the process")
	restored = allowed("restored", "guarantees.md",
		"What the peer acknowledged afterwards may be lost. Its branches and undecided transactions wait for a person, unless a member remembers that the process has ended.")

	// Calls.
	undoOfUnknown = allowed("undo of a doubtful do", "services.md",
		"So an undo may come for a do that never arrived, and must then succeed.")
	newKeyAfterRefusal = allowed("refused follow-up", "services.md",
		"After `sojourn resolve ID --retry` it is sent with a new key, so that a remembered refusal does not answer it.")
	secondUndo = allowed("second undo", "services.md",
		"If a do succeeds after its undo has started, and the peer sees that answer, it sends a second undo. That has the do's `output` and a new key, so that the remembered answer to the first does not stand in for it.")
	undoAfterConfirm = allowed("undo after confirm", "transactions.md",
		"A person can still [undo a completed process](isolation.md#undoing-a-completed-process), and `undo` then follows `confirm`.")

	// What stands.
	listedAsKept = allowed("listed as kept", "guarantees.md",
		"A process ends `completed`, or `compensated` with all that could not be undone listed under `kept`.")
	noUndo = allowed("no undo", "transactions.md",
		"The service has no `undo`, or the step has `undo: false` | The effect stands, and the status lists it under `kept`")
	declaredKept = allowed("kept by definition", "guarantees.md",
		"Unless the definition says otherwise, a back-out runs in reverse causal order on the peers that did the work, and covers calls of unknown outcome.")
	lastRoundOnly = allowed("last round only", "transactions.md",
		"`false` undoes the last, and keeps the others")
	rollbackDeclared = allowed("rollback declared", "transactions.md",
		"Only the transactions that failed are undone, or at a cancel those under way. The rest is kept")
	undoRefused = allowed("undo refused", "transactions.md",
		"An undo is refused, or an undo step fails | The process is `faulted`, and earlier steps wait for [`sojourn resolve`](cli.md#processes)")
	skipped = allowed("skipped", "cli.md",
		"Accepts it as not undone, and lists it under `kept`.")
	replacedByUndoSteps = allowed("replaced by undo steps", "transactions.md",
		"`undo: [steps]` on a step or a transaction replaces the undo of everything in it.")
	undoStepSkipped = allowed("undo step skipped", "transactions.md",
		"If a person skips one that has failed, the trail has their step as `kept`.")
	madeByUndoSteps = allowed("made by undo steps", "transactions.md",
		"What undo steps do is never undone, and what they write stays among them.")
	rerun = allowed("rerun", "transactions.md",
		"`rerun` runs again without undoing; a back-out of a part spares the earlier tries, and if the sphere fails in the end, every try is undone")

	// Order.
	contest = allowed("competing providers", "people.md",
		"Losers are undone while the flow goes on, and so is a provider that succeeds too late.")
	partialBackOut = allowed("partial back-out", "transactions.md",
		"Only that part is undone.")
	undoneAsOne = allowed("undone as one", "transactions.md",
		"`reverse`, or `parallel` to undo all effects at once.")
	retried = allowed("retried", "transactions.md",
		"`retries` | How often it is undone and run again.")
	forwardRetry = allowed("forward retry", "transactions.md",
		"Further tries of a refused call, before any undo.")
	choosesAnew = allowed("chosen anew", "transactions.md",
		"The conditions of a `choose` or a transition between members are evaluated again.")
	rolledBack = allowed("rolled back", "isolation.md",
		"It undoes the call and all that has followed from it, keeps its earlier steps, and goes the same way again with new keys.")

	// Lost peers.
	onLostPeer = allowed("on a lost peer", "guard.md",
		"An effect is undone where it was made. If that peer never returns, the effect stands; an undo that needs it waits for `resolve --skip` or `--abandon`.")
	abandonedBranch = allowed("abandoned", "guarantees.md",
		"The rest is then undone, and the branch is listed as kept; should it return, its effects are undone as each provider hears of it, in no order across providers.")
	fenced = allowed("fenced", "guard.md",
		"Fenced effects are undone by each provider on its own, in no order across providers, and a step may run again before its fenced twin is undone.")
	callInDoubt = allowed("call in doubt", "guard.md",
		"If a holder falls silent between its permission for an irreversible call and the result, nobody knows whether the call was made.")
	retriedInDoubt = allowed("retried in doubt", "guard.md",
		"`sojourn resolve ID --retry` | makes the call again, under a new key")

	// Restores.
	effectForgotten = allowed("made after the backup", "operations.md",
		"Effects made here | They stand, and this peer has no record with which to undo them")
	oldCopyRuns = allowed("old copy runs", "configuration.md",
		"Until then its branches run, and may repeat calls with the keys that they had.")
	copyDropped = allowed("copy dropped", "operations.md",
		"This copy is dropped, and nothing is undone.")
	undoForgotten = allowed("undo forgotten", "operations.md",
		"The `undo` of a process that had completed in the backup | Forgotten: home shows it as `completed`")
	endedByHearsay = allowed("ended after the backup", "operations.md",
		"A process that has ended since the backup gets its true state, `completed` or `compensated`, and a note under `kept`.")

	// Isolation.
	givenUp = allowed("given up while open", "isolation.md",
		"A call that is given up while it is open, and whose service gets no `undo` for it, may take effect later, outside the order.")
	isolationWaived = allowed("isolation waived", "isolation.md",
		"`resolve --skip` and `resolve --abandon` can give up these promises for the processes concerned.")
	keptByDependant = allowed("kept by a dependant", "isolation.md",
		"An effect without an undo is listed under `kept`, as at any failure.")
)

// What the ledger does not show. These say nothing for or against the engine.
var (
	unplaced = unobservable("instance",
		"Without one, the checks that compare instances leave that step out.")
	sharedID = unobservable("step",
		"A call does not show which of several steps with one id made it.")
	runOfUndoSteps = unobservable("run of undo steps",
		"A call of an undo step does not show which run of their step it undoes.")
	silentUndoSteps = unobservable("silent undo steps",
		"Undo steps that may make no call leave no sign that they have run.")
	twoLineages = unobservable("lineage",
		"After a takeover, an abandon or a restore, two copies of a branch may have run, and a call does not show which made it.")
	repeatedSignal = unobservable("repeated signal",
		"After a crash, the simulated person may have sent one signal twice.")
	unusedRead = unobservable("use of a read",
		"No service hears when a read is taken back, so one that its process may not have used is left out of `isolation`.")
	optionalStep = unobservable("way taken",
		"A step that a condition or an absorbed failure may have passed over need not stand after a takeover.")
	tooManyPairs = unobservable("long run",
		"Order is checked among the first 400 attempts of a process.")
	undetermined = unobservable("result",
		"The interpreter leaves out runs whose result depends on faults, timing, locks or a person.")
)

// What the manual does not allow, and the engine does. Each is a fault to mend.
var (
	commitAndRollback = knownFault("commit-and-rollback", "services.md",
		"`rollback` is called if it has not committed, and otherwise `undo`, if it has one")
	confirmedAndUndone = knownFault("confirmed-and-undone", "services.md",
		"Add `confirm` to be told when an effect has become final.")
	signalAfterRollback = knownFault("signal-after-rollback", "people.md",
		"Each signal ends one `await`, so two branches that await one name need two, and so does a step that runs again.")
	dependantByUndoSteps = knownFault("dependant-by-undo-steps", "isolation.md",
		"None completes on the strength of a call that is later undone, and no call is undone beneath a later one that conflicts with it.")
)
