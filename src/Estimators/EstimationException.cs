namespace Ogive.Estimators;

/// <summary>The input is well formed, but the model cannot be estimated from it. The message names the cause.</summary>
public sealed class EstimationException : Exception
{
    internal EstimationException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
