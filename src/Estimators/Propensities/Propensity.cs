using Ogive.Data;
using Ogive.Kernels;
using Ogive.Solvers;

namespace Ogive.Estimators;

/// <summary>P(target = 1 | R) by any <see cref="PropensityModel"/>: the full-sample fit, and the means to refit it.</summary>
internal sealed class Propensity
{
    /// <summary>A probability this close to 0 or 1 is at its limit: separation stops the fit well inside this.</summary>
    public const double Limit = 100 * BinaryRegression.SeparatedCurvature;

    private readonly WeightedSample sample;
    private readonly DeviceMatrix ones;
    private readonly BinaryFit? pilot;

    /// <summary>R is the first <paramref name="columns"/> regressors.</summary>
    public Propensity(WeightedSample sample, PropensityModel model, Regressors regressors, int columns, DeviceMatrix target,
        DeviceMatrix ones)
    {
        (this.sample, Target, this.ones) = (sample, target, ones);
        var link =
            model switch { PropensityModel.Logit => Link.Logit, PropensityModel.Probit => Link.Probit, _ => Link.Identity };
        var x = model == PropensityModel.Constant ? ones : regressors.Design.X.Slice(0, columns);
        var cells = model == PropensityModel.Cells ? sample.Upload(DistinctRows(regressors.Design.Originals.AsSpan(0, columns)))
            : null;
        Fitted = new Probabilities(x, link, cells, []);
        if (link == Link.Identity)
        {
            Fitted = new Refitter(this, sample.Device, 1).Fit(sample.Weights, [null]);
            return;
        }

        pilot = new BinaryRegression(sample.Device, x, target, link, sample.Total, 1).Fit(sample.Weights);
        Fitted = Fitted with { Coefficients = pilot.Coefficients };
        var separating = new bool[columns];
        for (var j = 0; j < columns; j++)
        {
            if (pilot.Curvature.IsDropped(j))
                regressors.Design.MarkInvolved(pilot.Curvature.NullVector(j), separating);
        }

        SeparatingTerms = [.. regressors.Terms.Where((_, j) => j < columns && separating[j])];
    }

    public DeviceMatrix Target { get; }

    /// <summary>The full-sample fit.</summary>
    public Probabilities Fitted { get; }

    /// <summary>The terms that predict the target perfectly in some rows, in a logit or probit.</summary>
    public string[] SeparatingTerms { get; } = [];

    public bool IsCompletelySeparated => pilot is { IsCompletelySeparated: true };

    /// <summary>A new column of the full-sample probabilities.</summary>
    public DeviceMatrix Predict()
    {
        var column = sample.Device.Allocate(sample.Rows, 1);
        sample.Device.Predict(Fitted, new RowRange(0, sample.Rows), column);
        return column;
    }

    /// <summary>The host's rows whose propensity lies within [trim, 1 - trim], in order.</summary>
    public int[] RowsInside(double trim)
    {
        var (isInside, count) = (new bool[sample.Rows], 0);
        using (var column = Predict())
        {
            sample.Device.Read(column, (first, p) =>
            {
                for (var i = 0; i < p.Length; i++)
                    count += (isInside[sample.Host.HostRow(first + i)] = p[i] >= trim && p[i] <= 1 - trim) ? 1 : 0;
            });
        }

        var inside = HugePages.Allocate<int>(count);
        for (int row = 0, next = 0; next < count; row++)
        {
            if (isInside[row])
                inside[next++] = row;
        }

        return count > 0 ? inside : throw new InputException(
            $"No row has a propensity between {Wording.Number(trim)} and 1 - {Wording.Number(trim)}; lower --trim-propensity.");
    }

    private Grouping DistinctRows(ReadOnlySpan<HostColumn> columns)
    {
        var (codes, count) = (new int[sample.Rows], 1);
        foreach (var column in columns)
        {
            var refined = new Dictionary<(int, double), int>();
            for (var row = 0; row < codes.Length; row++)
            {
                var key = (codes[row], column[row] + 0.0);
                if (!refined.TryGetValue(key, out codes[row]))
                    refined[key] = codes[row] = refined.Count;
            }

            count = refined.Count;
        }

        return new Grouping(codes, count);
    }

    /// <summary>One lane's workspace for fitting the propensity under a batch of weights.</summary>
    internal sealed class Refitter
    {
        private readonly Propensity propensity;
        private readonly IDevice device;
        private readonly Probabilities result;
        private readonly BinaryRegression? binary;
        private readonly LeastSquares? linear;
        private readonly double[] cellWeights;
        private readonly bool[] separated;

        public Refitter(Propensity propensity, IDevice device, int mostDraws)
        {
            var shape = propensity.Fitted;
            (this.propensity, this.device, separated) = (propensity, device, new bool[mostDraws]);
            result = shape with { Coefficients = new double[mostDraws * shape.CoefficientCount] };
            cellWeights = new double[mostDraws * (shape.Cells?.Count ?? 0)];
            if (shape.Link != Link.Identity)
                binary = new BinaryRegression(device, shape.X, Target, shape.Link, propensity.sample.Total, mostDraws);
            else if (shape.Cells is null)
                linear = new LeastSquares(device, shape.X.Columns, mostDraws);
        }

        private DeviceMatrix Target => propensity.Target;

        /// <summary>The result lasts until the next call. A member that cannot be fitted gets a cause of failure.</summary>
        public Probabilities Fit(in RowWeights weights, Span<string?> failures)
        {
            linear?.Fit(result.X, Target, weights, result.Coefficients);
            if (propensity.pilot is { } start)
                binary?.Refit(start, weights, result.Coefficients, separated);
            for (var k = 0; k < weights.Count; k++)
                failures[k] ??= separated[k] ? "the propensity's terms predicted every row perfectly" : null;
            if (result.Cells is not { } cells)
                return result;

            device.GroupSums(Target, weights, cells, result.Coefficients);
            device.GroupSums(propensity.ones, weights, cells, cellWeights);
            for (var i = 0; i < weights.Count * cells.Count; i++)
                result.Coefficients[i] = cellWeights[i] > 0 ? result.Coefficients[i] / cellWeights[i] : 0;
            return result;
        }
    }
}
