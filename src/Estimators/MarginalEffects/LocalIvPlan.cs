using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>The density bandwidth δ of an arm, the range of u that its densities cover, and their floor ε.</summary>
internal readonly record struct DensityRange(double Bandwidth, double Low, double High, double Floor);

/// <summary>Carneiro and Lee (2009): the bandwidths and grids that the sample fixes for all its draws.</summary>
internal sealed class LocalIvPlan : IMarginalPlan
{
    public const double LeastBandwidth = 0.001;
    public const double SlopeWidening = 1.25;

    private const int MeanCells = 200;
    private const int DistributionCells = 25;
    private const int LateCells = 64;
    private const int FewDistinct = 10;

    private readonly ChoiceSample sample;
    private readonly DeviceMatrix data;
    private readonly double robinsonBandwidth;

    public LocalIvPlan(FitContext context, ChoiceFit choice, CommonSupport support, InstrumentReview instruments, Ledger ledger)
    {
        (sample, Support) = (choice.Sample, support);
        var (options, device, weights) = (sample.Options, context.Device, sample.Weighted.Weights);
        RequireDistinctValues(context.Warnings);
        Kernel = options.Kernel switch
        {
            LocalKernel.Epanechnikov => SmoothingKernel.Epanechnikov,
            LocalKernel.Biweight => SmoothingKernel.Biweight,
            _ => SmoothingKernel.Gaussian,
        };

        // Centring the outcome keeps its level out of every sum of squares.
        var outcome = sample.Weighted.Model.Outcome.Values;
        Centre = sample.Weighted.Host.Standardise(outcome, centre: true).Offset;
        data = device.Allocate(sample.Rows, sample.Covariates + 1);
        sample.CopyCovariates(device, data);
        device.Upload([new HostColumn(outcome, Centre)], sample.Weighted.Host.Order, data.Column(sample.Covariates));
        Outcome = sample.Weighted.Download(data.Column(sample.Covariates));

        robinsonBandwidth = options.RobinsonBandwidth ?? CrossValidate(choice, degree: 0, data, context.Cancellation);
        var robinson = new RobinsonFit(choice, data, Kernel, robinsonBandwidth);
        robinson.Fit(weights);
        context.Cancellation.ThrowIfCancellationRequested();
        Bandwidth = options.Bandwidth ?? CrossValidate(choice, degree: 1, robinson.OnesAndU, context.Cancellation);
        var (low, high) = options.Support == AveragingSupport.Full ? (0, 1) : (support.Low, support.High);
        (MeanRanks, DistributionRanks) = (new RankCells(low, high, MeanCells), new RankCells(low, high, DistributionCells));
        LateRanks = options.Late is [var from, var to] ? new RankCells(from, to, LateCells).Midpoints : [];
        var u = sample.Weighted.Download(robinson.U);
        Densities = [RangeOf(0, u), RangeOf(1, u)];
        IndexReach = ReachOf(robinson);

        var fit = new LocalIvFit(this, choice, robinson);
        robinson.SplitOutcome();
        fit.Report(weights, ledger, new LocalIvErrors(this, choice, robinson, u, instruments.Influence));
        ReviewWindows(fit, context.Warnings);
    }

    public CommonSupport Support { get; }

    public SmoothingKernel Kernel { get; }

    public double Bandwidth { get; }

    /// <summary>What was taken from the outcome on the device.</summary>
    public double Centre { get; }

    /// <summary>The centred outcome, in the device's order.</summary>
    public double[] Outcome { get; }

    public RankCells MeanRanks { get; }

    public RankCells DistributionRanks { get; }

    public double[] LateRanks { get; }

    public DensityRange[] Densities { get; }

    /// <summary>The standard deviations from its mean within which X′β lies, with room for draws.</summary>
    public double IndexReach { get; }

    public IEnumerable<HypothesisTest> Tests => [];

    public CoefficientScores? Scores => null;

    public MarginalDiagnostics Describe(MarginalDiagnostics shared) => shared with
    {
        Bandwidth = Bandwidth,
        RobinsonBandwidth = robinsonBandwidth,
        DensityBandwidths = [Densities[0].Bandwidth, Densities[1].Bandwidth],
    };

    public IMarginalFit CreateFit(ChoiceFit choice) =>
        new LocalIvFit(this, choice, new RobinsonFit(choice, data, Kernel, robinsonBandwidth));

    public LocalPolynomials LocalFits(IEnumerable<double> ranks) => new(Kernel, Bandwidth, SlopeWidening * Bandwidth, ranks);

    /// <summary>
    /// Scores the rows in the common support. Tied rows predict each other, which favours windows that hold one propensity
    /// and identify nothing, so the search stops while a window still spans several.
    /// </summary>
    private double CrossValidate(ChoiceFit choice, int degree, DeviceMatrix columns, CancellationToken cancellation)
    {
        var (rowWeights, scored) = (new double[sample.Rows], new bool[sample.Rows]);
        for (var row = 0; row < scored.Length; row++)
            scored[row] = (rowWeights[row] = sample.Weighted.WeightAt(row)) > 0 && !Support.Excludes(Support.P[row]);
        var range = Kernel.UnitBandwidth * (Support.High - Support.Low);
        var narrowest = (1 + degree) * range * Math.Max(0.5 / Math.Cbrt(sample.Rows), 2.0 / Support.DistinctValues(0, 1));
        var (widest, ratio) = degree == 0 ? (range / 4, 2) : (range / 2, Math.Sqrt(2));
        return new BandwidthSearch(choice.Device, Kernel, choice.P, sample.Arms, sample.Weighted.Weights, rowWeights, scored)
            .Choose(degree, columns, Math.Max(widest, LeastBandwidth), Math.Max(narrowest, LeastBandwidth), ratio, cancellation);
    }

    private void RequireDistinctValues(List<string> warnings)
    {
        var arm = Support.DistinctValues(0) <= Support.DistinctValues(1) ? 0 : 1;
        var distinct = Support.DistinctValues(arm);
        var finding =
            $"The propensity has only {Wording.Count(distinct, "distinct value")} among the {ChoiceSample.ArmName(arm)}";
        if (distinct < 3)
            throw new EstimationException($"{finding}, and a local quadratic needs 3; use --method series --order 0, or an "
                + "instrument with more values.");
        if (distinct < FewDistinct)
            warnings.Add($"{finding}, so the curves between them come from the smoothing alone; consider --method series.");
    }

    private DensityRange RangeOf(int arm, double[] everyU)
    {
        var rows = sample.Arms[arm];
        var u = Enumerable.Range(rows.Start, rows.Count).Where(row => sample.Weighted.WeightAt(row) > 0)
            .Select(row => everyU[row]).ToArray();
        var mean = u.Average();
        var spread = Math.Sqrt(u.Sum(value => (value - mean) * (value - mean)) / (u.Length - 1));
        if (!(spread > 1e-10 * Math.Max(Math.Abs(Outcome[rows.Start]), Math.Abs(Outcome[rows.End - 1]))))
        {
            throw new EstimationException($"The covariates determine the outcome among the {ChoiceSample.ArmName(arm)}, so "
                + "it has no "
                + "density there; use --method series.");
        }

        // Four bandwidths hold the kernel's tails, and two more leave room for U to move in a draw.
        var bandwidth = 1.06 * spread * Math.Pow(u.Length, -0.2);
        return new DensityRange(bandwidth, u.Min() - (6 * bandwidth), u.Max() + (6 * bandwidth), 1e-8 / spread);
    }

    private double ReachOf(RobinsonFit robinson)
    {
        var reach = 4.0;
        for (var arm = 0; arm < 2; arm++)
        {
            var index = sample.Weighted.Download(robinson.Index(arm));
            for (var row = 0; row < index.Length; row++)
                reach = Math.Abs(index[row]) > reach && sample.Weighted.WeightAt(row) > 0 ? Math.Abs(index[row]) : reach;
        }

        return 1.25 * reach;
    }

    private void ReviewWindows(LocalIvFit fit, List<string> warnings)
    {
        var ranks = sample.Options.V;
        var empty = ranks.Where((_, i) => double.IsNaN(fit.Arms[0].AtRanks[i] + fit.Arms[1].AtRanks[i]))
            .Select(Wording.Number).ToList();
        var remedy = $"widen --bandwidth from {CommonSupport.Brief(Bandwidth)}, or keep to the common support, "
            + $"{CommonSupport.Brief(Support.Low)} to {CommonSupport.Brief(Support.High)}.";
        var finding =
            $"The kernel window is empty, or holds under 3 distinct propensities of an arm, at v = {Wording.List(empty)}";
        if (empty.Count == ranks.Count)
            throw new EstimationException($"{finding}; {remedy}");
        if (empty.Count > 0)
            warnings.Add($"{finding}, so those estimates are missing; {remedy}");
        if (fit.Arms.Any(arm => double.IsNaN(arm.OverRange.ToArray().Sum() + arm.Late)))
            warnings.Add($"The kernel window is empty at some ranks that averages run over, so those averages are missing; "
                + $"{remedy}");
    }
}
