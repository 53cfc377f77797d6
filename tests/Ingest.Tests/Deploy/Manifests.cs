using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using k8s;
using k8s.Models;

namespace Ingest.Tests.Deploy;

/// <summary>What <c>kubectl kustomize</c> builds, read strictly: a field that the API types lack is an error.</summary>
internal sealed class Manifests
{
    private static readonly ConcurrentDictionary<string, Task<Manifests>> Built = new();

    private static readonly Dictionary<string, Func<string, object>> Readers = new()
    {
        ["apps/v1 Deployment"] = Read<V1Deployment>,
        ["policy/v1 PodDisruptionBudget"] = Read<V1PodDisruptionBudget>,
        ["v1 ConfigMap"] = Read<V1ConfigMap>,
        ["v1 PersistentVolumeClaim"] = Read<V1PersistentVolumeClaim>,
        ["v1 Secret"] = Read<V1Secret>,
        ["v1 Service"] = Read<V1Service>,
        ["keda.sh/v1alpha1 ScaledObject"] = Read<ScaledObject>,
    };

    private readonly List<object> _objects;

    private Manifests(string text) =>
        _objects = [
            .. text.Split("\n---\n")
                .Select(document => Readers[$"{Top(document, "apiVersion")} {Top(document, "kind")}"](document)),
        ];

    public V1PodSpec Pod => All<V1Deployment>().Single().Spec.Template.Spec;

    public V1Container Container => Pod.Containers.Single();

    public static Task<Manifests> BuildAsync(string folder) =>
        Built.GetOrAdd(folder, async _ => new Manifests(await Tools.KustomizeAsync(folder)));

    public static T Read<T>(string document) => KubernetesYaml.Deserialize<T>(document, strict: true);

    public IEnumerable<T> All<T>() => _objects.OfType<T>();

    public T Named<T>(string name)
        where T : IMetadata<V1ObjectMeta> => All<T>().Single(item => item.Metadata.Name == name);

    private static string Top(string document, string key) =>
        Regex.Match(document, $"(?m)^{key}: (.*)$").Groups[1].Value;
}

/// <summary>As much of KEDA's resource as the overlay uses. KEDA publishes no .NET types.</summary>
internal sealed class ScaledObject : KubernetesObject
{
    public V1ObjectMeta Metadata { get; set; } = new();

    public Scaling Spec { get; set; } = new();

    internal sealed class Scaling
    {
        public V1LocalObjectReference ScaleTargetRef { get; set; } = new();

        public int MinReplicaCount { get; set; }

        public int MaxReplicaCount { get; set; }

        public List<Trigger> Triggers { get; set; } = [];
    }

    internal sealed class Trigger
    {
        public string Type { get; set; } = "";

        public Dictionary<string, string> Metadata { get; set; } = [];
    }
}
