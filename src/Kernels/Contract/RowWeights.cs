namespace Ogive.Kernels;

/// <summary>
/// A batch of weight vectors, described instead of stored. Member k gives a row the product of up to three factors,
/// which a pass works out a tile at a time.
/// </summary>
internal readonly record struct RowWeights(int Count)
{
    /// <summary>One member that gives every row the weight 1.</summary>
    public static RowWeights Unit => new(1);

    /// <summary>Stored weights: one column for all members, or a column for each.</summary>
    public DeviceMatrix? Stored { get; init; }

    /// <summary>Bootstrap weights. Member k is draw <see cref="FirstDraw"/> + k.</summary>
    public RandomWeights? Random { get; init; }

    public int FirstDraw { get; init; }

    /// <summary>The input of <see cref="Function"/>, a column for each member.</summary>
    public DeviceMatrix? Argument { get; init; }

    public RowFunction Function { get; init; }

    /// <summary>The function's parameter for each member, where it takes one.</summary>
    public ReadOnlyMemory<double> Parameters { get; init; }

    public static RowWeights Of(DeviceMatrix stored) => new(stored.Columns) { Stored = stored };

    /// <summary>These weights times a function of <paramref name="argument"/>, with one member for each of its columns.</summary>
    public RowWeights Times(DeviceMatrix argument, RowFunction function = RowFunction.Identity,
        ReadOnlyMemory<double> parameters = default) => Argument is null
        ? this with { Count = argument.Columns, Argument = argument, Function = function, Parameters = parameters }
        : throw new InvalidOperationException("The weights already have a function.");

    public RowWeights Member(int member) => Members(member, 1);

    public RowWeights Members(int first, int count) => this with
    {
        Count = count,
        Stored = Stored is { Columns: > 1 } stored ? stored.Slice(first, count) : Stored,
        FirstDraw = FirstDraw + first,
        Argument = Argument?.Slice(first, count),
        Parameters = Parameters.IsEmpty ? default : Parameters.Slice(first, count),
    };
}

/// <summary>A function of one stored number e in each row.</summary>
internal enum RowFunction
{
    Identity,

    /// <summary>max(e, 0).</summary>
    PositivePart,

    /// <summary>(15/16)(1 - (e/h)²)²/h inside (-h, h), and 0 outside. The parameter is h.</summary>
    Biweight,

    /// <summary>tau - 1{e &lt; 0}. The parameter is tau.</summary>
    CheckScore,
}

internal enum RandomWeightKind
{
    Exponential,
    Multinomial,
}

/// <summary>Bootstrap weights, each a function of the seed, the draw and the row's unit alone.</summary>
internal abstract class RandomWeights
{
    /// <summary>Makes these draws available to passes, in place of the earlier ones.</summary>
    public abstract void Prepare(int firstDraw, int count);
}
