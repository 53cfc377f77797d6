using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>The records inside a block, which the interpreter leaves to others while it reads the block.</summary>
/// <param name="PassOver">Given the node that holds them and their stream, which it moves past them.</param>
internal sealed record InnerRecords(Field Field, Action<Node, ByteStream> PassOver);
