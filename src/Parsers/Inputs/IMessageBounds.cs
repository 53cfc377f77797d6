namespace Ingest.Parsers.Inputs;

/// <summary>Where the messages of an input end, if it is a series of them, such as one on each line of text.</summary>
internal interface IMessageBounds
{
    /// <summary>
    /// The message that holds the byte at this offset of the content. Null at the end of the content.
    /// </summary>
    InputMessage? MessageAt(long offset);
}

/// <param name="Flaw">Why the message cannot be trusted, such as a line that ends in half a byte.</param>
internal readonly record struct InputMessage(long Start, long End, string? Flaw = null);
