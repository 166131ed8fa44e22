namespace Ogive.Data;

/// <summary>A file, formula or option that cannot be used. The message names the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the exception from a sentence meant for the user.</summary>
    public InputException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }
}
