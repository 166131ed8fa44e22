using System.Runtime.CompilerServices;

namespace Ogive.Kernels;

/// <summary>
/// The columns of a check-loss problem. A row's residual is (y - x·b) + jitter, in that order, so that the jitter
/// keeps its precision where y - x·b cancels.
/// </summary>
internal readonly record struct CheckLossData(DeviceMatrix X, DeviceMatrix Y, DeviceMatrix Jitter)
{
    public int Rows => X.Rows;

    public int Columns => X.Columns;
}

/// <summary>A row close to a fit. Its key is |residual|/‖x‖: how far the coefficients must move to reach it.</summary>
internal readonly record struct NearRow(int Row, double Residual, double Key);

/// <summary>The rows near one fit, as a part of an array that several fits may share.</summary>
internal readonly struct NearRows(ArraySegment<NearRow> rows)
{
    public int Length => rows.Count;

    public ReadOnlySpan<NearRow> Span => rows;

    public NearRow this[int index] => rows[index];

    /// <summary>Moves the rows whose key is below a radius to the front, and returns them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NearRows Within(double radius)
    {
        var all = rows.AsSpan();
        var count = 0;
        foreach (ref var place in all)
        {
            var row = place;
            place = all[count];
            all[count] = row;
            count += row.Key < radius ? 1 : 0;
        }

        return new NearRows(rows[..count]);
    }
}

/// <summary>The map from an index to a probability.</summary>
internal enum Link
{
    Identity,
    Logit,
    Probit,
}

/// <summary>
/// A probability for each row and member: the link of X times the member's coefficients or, with
/// <paramref name="Cells"/>, the member's coefficient for the row's cell.
/// </summary>
internal readonly record struct Probabilities(DeviceMatrix X, Link Link, DeviceGroups? Cells, double[] Coefficients)
{
    public int CoefficientCount => Cells?.Count ?? X.Columns;
}

/// <summary>
/// Regressors that are built a tile at a time and never stored: the columns of <paramref name="Linear"/>, those of
/// <paramref name="Interacted"/> times u, then polynomials P(FirstDegree) to P(Degree) in u. They follow P(0) = 1 and
/// P(k + 1) = (a u + b) P(k) + c P(k - 1), with a, b and c for each k in <paramref name="Recurrence"/>.
/// </summary>
internal readonly record struct SeriesBasis(
    RowRange Rows, DeviceMatrix Linear, DeviceMatrix Interacted, DeviceMatrix U, int FirstDegree, int Degree, double[] Recurrence)
{
    public int Columns => Linear.Columns + Interacted.Columns + Degree - FirstDegree + 1;
}

/// <summary>A vector for each row: its weight times x, plus a correction if there is one.</summary>
internal readonly record struct RowScores(DeviceMatrix X, RowWeights Weights, ScoreCorrection? Correction = null);

/// <summary>
/// The row's factor times a vector with one element for each column j of the scores: loading j times the row of
/// <paramref name="Regressors"/> or, with <paramref name="Cells"/>, loading j's entry for the row's cell.
/// </summary>
internal readonly record struct ScoreCorrection(DeviceMatrix Factor, DeviceMatrix Regressors, DeviceGroups? Cells,
    double[] Loadings);

/// <summary>A column's standard deviation, with n - 1, and its linearly interpolated quartiles.</summary>
internal readonly record struct ColumnSpread(double StandardDeviation, double LowerQuartile, double UpperQuartile);
