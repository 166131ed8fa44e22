namespace Ogive.Kernels.Gpu;

/// <summary>Writes a slab of a <see cref="SeriesBasis"/>.</summary>
internal readonly record struct SeriesKernel(
    Block Linear, Block Interacted, Block U, Block Recurrence, Block To, int FirstDegree, int Degree) : IRowKernel
{
    public void Run(int row, int column)
    {
        for (var j = 0; j < Linear.Columns; j++)
            To[row, j] = Linear[row, j];
        for (var j = 0; j < Interacted.Columns; j++)
            To[row, Linear.Columns + j] = Interacted[row, j] * U[row];

        // The two latest polynomials take turns to be replaced.
        var first = Linear.Columns + Interacted.Columns - FirstDegree;
        double even = 1, odd = 0;
        for (var degree = 0; degree <= Degree; degree++)
        {
            if (degree > 0)
            {
                var line = (Recurrence[(3 * degree) - 3] * U[row]) + Recurrence[(3 * degree) - 2];
                if ((degree & 1) == 1)
                    odd = (line * even) + (Recurrence[(3 * degree) - 1] * odd);
                else
                    even = (line * odd) + (Recurrence[(3 * degree) - 1] * even);
            }

            if (degree >= FirstDegree)
                To[row, first + degree] = (degree & 1) == 1 ? odd : even;
        }
    }
}

/// <summary>Replaces orthonormal columns by the squared leave-one-out errors of the nested fits that end with each.</summary>
internal readonly record struct LeaveOneOutKernel(Block Basis, Block Target, Block Weights, Block Coefficients) : IRowKernel
{
    private const double LeastFreedom = 1e-8;

    public void Run(int row, int column)
    {
        double residual = Target[row], freedom = 1;
        for (var j = 0; j < Basis.Columns; j++)
        {
            residual -= Coefficients[j] * Basis[row, j];
            freedom -= Weights[row] * Basis[row, j] * Basis[row, j];
            var error = freedom > LeastFreedom ? residual / freedom : Target[row];
            Basis[row, j] = error * error;
        }
    }
}
