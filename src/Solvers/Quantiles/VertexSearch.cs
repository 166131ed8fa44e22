using Ogive.Kernels;

namespace Ogive.Solvers;

/// <summary>
/// Finds exact minima over all rows under one weight vector (Portnoy and Koenker's preprocessing). The probe's fit is
/// refined by Newton steps, each one pass for all quantiles, until the minimum must lie within a narrow band. A band
/// whose solution cannot be certified is widened, in the end to every row.
/// </summary>
internal sealed class VertexSearch(CheckLossSample sample, RowWeights weights, double totalWeight, CancellationToken cancellation)
{
    private const int MostNewtonPasses = 6;
    private const double BandStandardErrors = 4;
    private const double SafeShareOfRadius = 0.6;

    private readonly int p = sample.Columns;

    /// <summary>A bound on the rounding error of a score: that of a sum over all rows, and that of the rows' own terms.</summary>
    public static double FlatSlope(double totalWeight, int rows) => totalWeight * (1e-14 + (1e-11 / rows));

    public Vertex[] Find(IDevice device, double[] taus)
    {
        var starts = new Start[taus.Length];
        if (sample.Probe is { } probe)
        {
            using var probeWeights = sample.ProbeWeights(device, weights);
            var pilots = new VertexSearch(probe, RowWeights.Of(probeWeights), totalWeight, cancellation).Find(device, taus);
            Lanes.ForEach(device, taus.Length, (lane, t) => starts[t] = new Start(taus[t], pilots[t].Point, pilots[t].Curvature)
            {
                Radius = sample.RadiusHolding(lane, pilots[t].Point, sample.RowsWithinError(taus[t], BandStandardErrors)),
            });
        }
        else
        {
            for (var t = 0; t < taus.Length; t++)
                starts[t] = new Start(taus[t], new double[p], null) { Radius = double.PositiveInfinity };
        }

        Approach(device, starts);
        var (fits, radii) = (new double[taus.Length * p], new double[taus.Length]);
        for (var t = 0; t < taus.Length; t++)
        {
            starts[t].Pilot.CopyTo(fits, t * p);
            radii[t] = starts[t].Radius;
        }

        var near = device.FindNearRows(sample.Data, fits, radii);

        // The widest bands go first, so that a lane's first band makes room for all its others.
        var (vertices, order, sizes) = (new Vertex[taus.Length], new int[taus.Length], new int[taus.Length]);
        for (var t = 0; t < taus.Length; t++)
            (order[t], sizes[t]) = (t, -near[t].Length);
        Array.Sort(sizes, order);
        var next = -1;
        Lanes.ForEach(device, Math.Min(device.Threads, taus.Length), (lane, _) =>
        {
            var (solver, memory) = (new BandSolver(lane.Host, p, cancellation), new BandMemory(p));
            for (int job; (job = Interlocked.Increment(ref next)) < taus.Length;)
            {
                var t = order[job];
                vertices[t] = Finish(lane, solver, memory, starts[t], near[t], sample.RowsWithinError(taus[t], BandStandardErrors),
                    leanUp: false, cold: sample.Probe is null);
            }
        });
        return vertices;
    }

    /// <summary>The minimum for one quantile, from a point near it and a band of about this many rows.</summary>
    public Vertex FindFrom(IDevice device, double tau, double[] point, double rows, bool leanUp = false)
    {
        var start = new Start(tau, point, null) { Radius = sample.RadiusHolding(device, point, rows) };
        Evaluate(device, [start]);
        return Finish(device, new BandSolver(device.Host, p, cancellation), new BandMemory(p), start,
            device.FindNearRows(sample.Data, point, [start.Radius])[0], rows, leanUp, cold: false);
    }

    private void Approach(IDevice device, Start[] starts)
    {
        var moving = new List<Start>(starts);
        for (var pass = 0; pass < MostNewtonPasses && moving.Count > 0; pass++)
        {
            Evaluate(device, moving);
            moving.RemoveAll(static start => !start.ProposeNewtonStep());
        }
    }

    /// <summary>Moves each start to its trial point, if the loss is lower there.</summary>
    private void Evaluate(IDevice device, List<Start> starts)
    {
        cancellation.ThrowIfCancellationRequested();
        var (fits, scores) = (new double[starts.Count * p], new double[starts.Count * p]);
        var (taus, losses) = (new double[starts.Count], new double[starts.Count]);
        for (var t = 0; t < starts.Count; t++)
        {
            starts[t].Trial.CopyTo(fits, t * p);
            taus[t] = starts[t].Tau;
        }

        device.CheckScores(sample.Data, fits, taus, weights, scores, losses);
        for (var t = 0; t < starts.Count; t++)
            starts[t].Judge(losses[t], scores.AsSpan(t * p, p));
    }

    private Vertex Finish(IDevice device, BandSolver solver, BandMemory memory, Start start, NearRows near, double rows,
        bool leanUp, bool cold)
    {
        while (true)
        {
            var band = new Band(device, sample, start.Tau, start.Pilot, start.Radius, near.Span, weights, memory);
            var certified = solver.Solve(band, band.Weights, start.Score, FlatSlope(totalWeight, sample.Rows), leanUp, cold);
            var vertex = Vertex.Found(band, solver);
            if (certified && (band.IsComplete || vertex.IsFreeIn(device, sample.Data.X, weights, totalWeight)))
                return vertex;
            if (band.IsComplete)
                throw new SolverException("the outcome's values span too many orders of magnitude for double precision");

            start.Trial = vertex.Point;
            Evaluate(device, [start]);
            rows *= start.Pilot == vertex.Point ? 2 : 4;
            start.Radius = sample.RadiusHolding(device, start.Pilot, rows);
            near = device.FindNearRows(sample.Data, start.Pilot, [start.Radius])[0];
        }
    }

    /// <summary>The best point so far for one quantile, and the next to try.</summary>
    private sealed class Start(double tau, double[] point, Cholesky? curvature)
    {
        private double loss = double.NaN;
        private double damping = 1;

        public double Tau => tau;

        public double[] Pilot { get; private set; } = point;

        public double[] Score { get; } = new double[point.Length];

        public double[] Trial { get; set; } = point;

        public double Radius { get; set; }

        public void Judge(double trialLoss, ReadOnlySpan<double> trialScore)
        {
            if (double.IsNaN(loss) || trialLoss < loss)
            {
                (Pilot, loss) = (Trial, trialLoss);
                trialScore.CopyTo(Score);
            }
            else
            {
                damping /= 2;
            }
        }

        /// <summary>Returns false when the band should reach the minimum from here, or when steps have stopped helping.</summary>
        public bool ProposeNewtonStep()
        {
            if (curvature is null || damping < 0.3)
                return false;
            var step = (double[])Score.Clone();
            curvature.Solve(step);
            Trial = (double[])Pilot.Clone();
            Dense.AddScaled(Trial, damping, step);
            return damping * Dense.Norm(step) > SafeShareOfRadius * Radius;
        }
    }
}
