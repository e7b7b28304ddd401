// Package moments carries the mean and the covariance of a whole network's state through the rounds.
//
// A round is written out as s' = T s + c + K x. The noises x have mean zero and are uncorrelated with s, and their
// covariance Q is a linear function of the second moments of s. So
//
//	m' = T m + c    and    P' = T P T' + K Q K'
//
// are exact, and nothing larger than P is formed. The package shares no arithmetic with the nodes. Each source of noise
// adds a covariance:
//
// A builder writes a round out, with the links of a timeline. A walk takes the moments through the rounds, and Follow
// scores them on the way. Settle finds where they end, directly or by iterating. Gossip and sleep become noises in
// draws.go and average.go, and bursts make the moments a mixture.
//
// # The method
//
// The path is the course of the estimates over the rounds. To predict it, diffnet writes a round as
//
//	s(t+1) = T s(t) + c + K x(t)
//
// The state s holds every node's estimate and memory, and any values that the links delay or hold. The noises x have
// mean zero, and a covariance Q that is linear in the second moments of s. So the state's mean m and covariance P obey
//
//	m(t+1) = T m(t) + c,    P(t+1) = T P(t) T' + K Q K'
//
// This is exact from the first round on, through the scenario's faults, delays, schedules, recorded late messages and
// decaying steps. With quadratic costs it covers diffusion with any C, with local or remote gradients. It also covers
// every text that is linear given its draws, such as admm and partial-diffusion. As long as nothing is random, the path
// is predicted for every cost and every text, with quantize and with compression by top or sign too. The prediction
// shares no arithmetic with the nodes. Each source of noise adds a covariance:
//
//   - The link from l to k loses messages with probability p. a_lk² p (1 − p) E (x_l − x_k)(x_l − x_k)', where x_l and
//     x_k are the values being combined. The values of one message are lost together. Under on_missing: renormalize,
//     the covariance of the scaled weights is used.
//   - That link adds noise of variance sigma². a_lk² (1 − p) sigma² I.
//   - A mini-batch draws B of n rows, whose gradients g_i sum to g. (n sum_i E g_i g_i' − E g g') / B, added to the
//     gradient.
//   - An LMS regressor is Gaussian with covariance R. (R E[f e'] R + R tr(R E[e f']) + noise R) / B, between the
//     gradients at two points that are e and f away from the node's model. Impulses add their chance times their
//     variance to the noise.
//   - The model drifts. drift² I, added to the optimum.
//   - compress keeps k of the M coordinates of x at random. E x_i x_j times the covariance of keeping i and keeping j.
//   - Under on_missing: hold, a lossy link renews its held value h by x. p (1 − p) E (x − h)(x − h)', added to h, which
//     is part of the state.
//
// All nodes that use node l's gradient in a round get it from the same sample, so their gradient noises are correlated,
// and Q includes that.
//
// Gossip and sleep draw once for a whole round, however many exchanges it has. So the round is written as a polynomial
// in the indicators of those draws, and its second moments are averaged term by term. Under gossip each term concerns
// one link. Under sleep it concerns a few nodes that hear one another.
//
// A text's draws are treated in the same way. Coins, masks and the choice of a row are indicators, and a continuous
// draw may enter up to its square.
//
// Bursts make a Markov chain of each direction of a link that they cover. diffnet keeps m and P for each joint state of
// those chains, which is possible for up to 10 of them.
//
// The first held values. Until a lossy link has delivered once, its receiver has nothing to hold, and no linear round
// describes that. If loss under hold begins in round 1, the curve is therefore predicted given the round in which each
// link first delivers in each of the scenario's trials. Those rounds follow from the seed, and all other draws stay
// random. The result's curve_note says so. Other trials would have a slightly different curve, so last_msd_db is given
// only once the run has forgotten its start. An algorithm that conserves a sum never does, and gets no steady MSD. Loss
// with from: 2 needs none of this.
//
// White regressors. If each node's covariance is a multiple of I, all directions behave alike. The problem is then
// solved in the span of the models and the first estimates. With one model and a start at zero, P is N × N in any
// dimension.
//
// The steady state solves P = T P T' + K Q K'. Under a cycle of links, or for a text with a clock, T is that of a whole
// period, and msd_db is the MSD at a period's end. For a state of up to 220 numbers, or one that conserves a sum,
// diffnet uses the Schur form of T, and GMRES for Q. For a longer state, or under bursts, it uses GMRES for P, with the
// Schur form of T's 120 slowest modes as a preconditioner. Either way, a small step takes no longer than a large one.
//
// Exact methods, such as EXTRA, reach the optimum by conserving a sum over the nodes, which is treated separately.
// Under loss that sum collects noise, so each trial ends somewhere else. The noise is added up in closed form, and
// msd_db then says how far from the optimum the trials end. At the smallest steps, rounding limits the accuracy of that
// figure to about 0.01 dB.
//
// # The budget
//
// The theory counts its operations, so that it gives the same answer on every machine. By default the first 1,000
// rounds of a curve may take 6e9 operations, which is a few seconds, and the steady state 9e9. Later rounds may take
// 3e8, or 3e9 in a run of fixed length, and cost nothing once the moments have come to rest. A sweep of over 12
// experiments shares out what 12 would be allowed. curve_note and msd_note say what was left out. The key theory: full
// allows each experiment over 30 times as much.
//
// # Limits
//
// Where a round is beyond the theory, the predicted path ends before it. Each case is followed by what is then missing.
//
//   - A random state has over 2,400 numbers, or its covariances in all states of the bursts have over 30 million. The
//     curve and the steady state.
//   - The slowest error takes over 1e9 rounds to shrink by a factor of e, or about a million for a method that
//     conserves a sum. The steady state. Plain rounds of the moments may still show that the mean square is unstable.
//   - A held value expires with a chance over 1e-12, or gossip, sleep or a burst decides when a link first delivers
//     one. The curve. A first delivery matters to the steady state only if a sum is conserved.
//   - A delay grows on a random link, or is on a link from a node that sleeps. Bursts meet a delay that changes. Gossip
//     or bursts meet delayed remote gradients. The curve, and the steady state if that lasts.
//   - A node renormalizes over more than 14 lossy links, more than 8 sleeping neighbours, or both loss and sleep. The
//     curve and the steady state.
//   - A draw decides what a text sends, and the message is delayed. A text stays silent under hold, or under
//     renormalize with random faults. The curve and the steady state, if anything is random.
//   - A draw decides what a text sends, under renormalize. The steady state.
//   - Bursts move a conserved sum. Mean-square stability. The steady MSD is found by following the path until it rests.
//
// A predicted MSD that is 180 dB below the estimates is only rounding error, and is not drawn.
package moments
