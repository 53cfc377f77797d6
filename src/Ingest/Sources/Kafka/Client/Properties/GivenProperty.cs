namespace Ingest.Sources.Kafka.Client.Properties;

/// <summary>A property as the user gave it.</summary>
/// <param name="Mistake">Makes an error that names where it was given.</param>
/// <param name="IsFromJavaFile">A name that both clients have then means what it does in Java.</param>
internal sealed record GivenProperty(
    string Name,
    string Value,
    Func<string, Exception> Mistake,
    bool IsFromJavaFile = false
);
