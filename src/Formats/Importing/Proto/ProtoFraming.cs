namespace Ingest.Formats.Importing.Proto;

/// <summary>What tells one message of an input from the next.</summary>
internal enum ProtoFraming
{
    /// <summary>A length as a varint, as <c>writeDelimitedTo</c> writes it.</summary>
    Varint,
    Be32,
    Le32,

    /// <summary>The input is one message, as on Kafka.</summary>
    None,

    /// <summary>One message, after the prefix of Confluent's schema registry.</summary>
    Confluent,
}
